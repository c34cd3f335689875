#include "apps/cli/arguments.hpp"

#include <algorithm>
#include <charconv>
#include <deque>
#include <utility>

#include "apps/reader/adapt_keys.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {

std::string usage() {
  return R"(pudwr computes numbers from a PDE, with an estimate of their error.

  pudwr solve PROBLEM [options] six correct digits, or --digits N; PROBLEM is a file, a bundled name, or -
  pudwr run PROBLEM [options]   the paper's method, with one degree, to a tolerance
  pudwr list                    the bundled problems
  pudwr show NAME               print one, to start from
  pudwr check PROBLEM           read and validate it; describe it; with --out, draw its mesh and tags
  pudwr --help, --version

Options:
  --out DIR               where the results go (results/NAME)
  --set NAME=EXPRESSION   replace a definition; may be repeated
  --sweep NAME=a,b,c      solve for each value of a definition; or NAME=first:last:count
  --jobs N                solve N values of a sweep at a time, each from a cold start
  --compare KEY=a,b,c     one run for each value of a key of [adapt], in one table and report
  --threads N             for each job (all cores in total); the results do not depend on it
  --quiet                 print the answer and warnings only
  --json                  print only summary.json, or for a sweep an array of summaries
  --timings               print the time taken by each phase
  --no-vtu                do not write solution.vtu
  --vtu-every-level       also write each level, and solution.pvd

These replace the keys of the file's [adapt] section:
)" + help_on_keys(true) +
         "These too, and with digits they are not used:\n" + help_on_keys(false) +
         "\nExit status: 0 done, 1 the computation failed, 2 bad input, 3 the accuracy was not "
         "reached.\n";
}

namespace {

using Words = std::deque<std::string>;

std::string take_first(Words& words) {
  std::string first = std::move(words.front());
  words.pop_front();
  return first;
}

int count_for(const std::string& option, const std::string& text) {
  int count = 0;
  const char* end = text.data() + text.size();
  if (std::from_chars(text.data(), end, count).ptr == end && count >= 1 && count <= 1024) {
    return count;
  }
  throw InputError(option + " must be a whole number from 1 to 1024, not " + quote(text));
}

/// Takes "--name", "--name value" or "--name=value".
void take_option(Words& words, CommandLine& line) {
  const std::string word = take_first(words);
  const std::size_t equals = word.find('=');
  const std::string name = word.substr(0, equals);
  const std::map<std::string, bool*> flags{{"--quiet", &line.quiet},
                                           {"--timings", &line.timings},
                                           {"--json", &line.json},
                                           {"--no-vtu", &line.no_vtu},
                                           {"--vtu-every-level", &line.vtu_every_level}};
  std::vector<std::string> names{"--out", "--set", "--threads", "--jobs", "--sweep", "--compare"};
  for (const auto& flag : flags) names.push_back(flag.first);
  for (const std::string& key : adapt_keys()) names.push_back(option_name(key));
  if (std::ranges::count(names, name) == 0) {
    const std::string hint = did_you_mean(name, names);
    throw InputError("unknown option " + quote(name) +
                     (hint.empty() ? "; see pudwr --help" : hint));
  }
  if (word == "--guaranteed") {
    line.overrides.adapt["guaranteed"] = "yes";
    return;
  }
  if (flags.contains(name)) {
    if (equals != std::string::npos) throw InputError(name + " takes no value");
    *flags.at(name) = true;
    return;
  }
  const bool value_follows = !words.empty() && !words.front().starts_with("--");
  const std::string value = equals != std::string::npos ? word.substr(equals + 1)
                            : value_follows             ? take_first(words)
                                                        : "";
  if (value.empty()) throw InputError(name + " needs a value");
  if (name == "--out") line.out = value;
  if (name == "--sweep" && !std::exchange(line.sweep, value).empty()) {
    throw InputError("--sweep can vary one name only");
  }
  if (name == "--compare" && !std::exchange(line.compare, value).empty()) {
    throw InputError("--compare can vary one key only");
  }
  if (name == "--set") line.overrides.definitions.push_back(value);
  if (name == "--threads") line.threads = count_for(name, value);
  if (name == "--jobs") line.jobs = count_for(name, value);
  for (const std::string& key : adapt_keys()) {
    if (name == option_name(key)) line.overrides.adapt[key] = value;
  }
}

}  // namespace

CommandLine parse_command_line(const std::vector<std::string>& words) {
  CommandLine line;
  if (words.empty()) throw InputError(std::string("no command given\n\n") + usage());
  Words rest(words.begin(), words.end());
  line.command = take_first(rest);
  if (std::ranges::count(words, "--help") + std::ranges::count(words, "-h") > 0) {
    line.command = "help";
  }
  if (line.command == "--version") line.command = "version";
  if (line.command == "help" || line.command == "version") return line;
  const std::vector<std::string> commands{"solve", "run", "list", "show", "check"};
  if (std::ranges::count(commands, line.command) == 0) {
    throw InputError("unknown command " + quote(line.command) + suggest(line.command, commands));
  }
  while (!rest.empty()) {
    const bool is_option = rest.front().starts_with("-") && rest.front() != "-";
    if (is_option && line.command != "list" && line.command != "show") {
      take_option(rest, line);
    } else if (!is_option && line.problem.empty() && line.command != "list") {
      line.problem = take_first(rest);
    } else {
      throw InputError("pudwr " + line.command + " does not take " + quote(rest.front()) +
                       "; see pudwr --help");
    }
  }
  if (line.problem.empty() && line.command != "list") {
    throw InputError("pudwr " + line.command +
                     " needs a problem; pudwr list names the bundled ones");
  }
  line.overrides.wants_digits = line.command == "solve";
  if (!line.sweep.empty() && !line.compare.empty()) {
    throw InputError("--sweep and --compare exclude each other");
  }
  if (line.json && (line.command == "check" || !line.compare.empty())) {
    throw InputError("--json is for solve and run, with or without --sweep, but not --compare");
  }
  if (line.jobs > 0 && line.sweep.empty()) {
    throw InputError("--jobs is for --sweep; for the cores of one run, use --threads");
  }
  if (line.no_vtu && line.vtu_every_level) {
    throw InputError("--no-vtu and --vtu-every-level exclude each other");
  }
  return line;
}

}  // namespace pudwr::app
