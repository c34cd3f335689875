#include "apps/reader/adapt_keys.hpp"

#include <algorithm>
#include <cmath>

#include "pudwr/decimal.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

/// How a member of Options is read from a key's value, and written as text (empty if it is unset).
struct Access {
  std::function<void(Options&, const std::string& key, std::span<const Token>, Scope&)> read;
  std::function<std::string(const Options&)> text;
};

template <class Member>
Access number(Member Options::*member) {
  return {
      [member](Options& options, const std::string& key, auto value, Scope& scope) {
        if constexpr (std::is_same_v<Member, int> || std::is_same_v<Member, std::optional<int>>) {
          options.*member = scope.whole_number(parse_expression(value), key);
        } else {
          options.*member = scope.number(parse_expression(value), key);
        }
      },
      [member](const Options& options) {
        const std::optional<double> given = options.*member;
        return given ? to_exact_text(*given) : "";
      }};
}

/// Reads and writes a member of Options that is an enumeration. `words` names its values, in order.
template <class Member>
Access choice(Member Options::*member, const std::vector<std::string>& words) {
  return {[=](Options& options, const std::string& key, auto value, Scope&) {
            std::string word = as_keyword(value);
            std::ranges::replace(word, '_', '-');
            word = word == "true" ? "yes" : word == "false" ? "no" : word;
            const auto found = std::ranges::find(words, word);
            if (found == words.end()) {
              throw InputError("unknown " + key + " " + quote(word) + suggest(word, words));
            }
            options.*member = static_cast<Member>(found - words.begin());
          },
          [=](const Options& options) { return words[static_cast<int>(options.*member)]; }};
}

struct AdaptKey {
  std::string name;
  std::string placeholder;
  std::string help;
  Access access;
  bool is_always_shown = false;  // shown even where it has its default value
};

/// The keys, in the order in which they are read and checked. So the valid range of a key may
/// depend only on the keys before it.
const std::vector<AdaptKey>& key_table() {
  const Access of_the_process{[](auto&&...) {}, [](const Options&) { return ""; }};
  const Access formula{
      [](Options& options, const std::string&, auto value, Scope& scope) {
        options.combined_error = scope.evaluate_on_goals(parse_expression(value));
      },
      [](const Options& options) { return options.combined_error ? "formula" : ""; }};
  static const std::vector<AdaptKey> keys{
      {"digits", "N", "1 to 14 correct digits of each goal (6 for solve)",
       number(&Options::digits)},
      {"max_seconds", "S", "stop after about S seconds (no limit)", number(&Options::max_seconds)},
      {"max_memory", "SIZE",
       "or when more would be needed, such as 500M or 4G (most of what is free)", of_the_process},
      {"tolerance", "T",
       "absolute for one goal, else on the combined error; 0 runs to a limit (1e-4)",
       number(&Options::tolerance), true},
      {"max_dofs", "N", "or after the first level with N unknowns (2e6)",
       number(&Options::max_dofs), true},
      {"max_levels", "N", "or after so many levels (100)", number(&Options::max_levels), true},
      {"guaranteed", "", "add bounds that a theorem guarantees, for linear diffusion",
       choice(&Options::guaranteed, {"no", "yes"})},
      {"degree", "K", "1 to 4 (1)", number(&Options::degree), true},
      {"enriched_degree", "K", "up to 6 (degree + 1)", number(&Options::enriched_degree), true},
      {"time_degree", "R", "0 to 5, for a problem with time (the degree)",
       number(&Options::time_degree)},
      {"quadrature", "N", "Gauss points per direction (enriched degree + 2)",
       number(&Options::quadrature), true},
      {"marking", "M", "fixed-rate, doerfler or uniform (fixed-rate)",
       choice(&Options::marking, {"fixed-rate", "doerfler", "uniform"}), true},
      {"fraction", "F", "of the cells (0.1), or for doerfler of the indicators' sum (0.5)",
       number(&Options::fraction), true},
      {"weighting", "W", "of several goals: relative, absolute or squares (relative)",
       choice(&Options::weighting, {"relative", "absolute", "squares"}), true},
      {"stop", "S", "safe, which adds the error bar to |eta|, or paper, on |eta_h| (safe)",
       choice(&Options::stop, {"safe", "paper"}), true},
      {"solver", "S", "auto, umfpack, cholmod or multigrid (auto)",
       choice(&Options::solver, {"auto", "umfpack", "cholmod", "multigrid"}), true},
      {"recovery", "R", "of the weights: enriched, interpolated or smart (enriched)",
       choice(&Options::recovery, {"enriched", "interpolated", "smart"})},
      {"indicator", "I", "pu, jumps, filtered or kelly (pu)",
       choice(&Options::indicator, {"pu", "jumps", "filtered", "kelly"})},
      {"remainder", "R", "in the indicators: by cells, by pu, or none (cells)",
       choice(&Options::remainder, {"cells", "pu", "none"})},
      {"combined_error", "F", "a formula of the goals and of error(goal), in place of --weighting",
       formula},
      {"enriched_balance", "F",
       "end the enriched Newton iteration at this share of the last error (0)",
       number(&Options::enriched_balance)}};
  return keys;
}

}  // namespace

std::vector<std::string> adapt_keys() {
  std::vector<std::string> names;
  for (const AdaptKey& key : key_table()) names.push_back(key.name);
  return names;
}

double read_size(std::span<const Token> value) {
  std::string text;
  for (const Token& token : value) text += token.text;
  double number = 0;
  const char* const end = text.data() + text.size();
  const std::string unit = lower_case({read_decimal(text.data(), end, number).ptr, end});
  const std::size_t power =
      unit.empty() ? std::string::npos : std::string_view("kmgt").find(unit[0]);
  const bool is_binary = unit.ends_with("ib") && unit.size() == 3;
  if (!(number > 0) || power == std::string::npos ||
      !(unit.size() == 1 || unit.substr(1) == "b" || is_binary)) {
    throw PlacedError(value.front().place,
                      "max_memory must be a size with its unit, such as 500M or 4G");
  }
  return number * std::pow(is_binary ? 1024 : 1000, power + 1);
}

bool applies_with_digits(const std::string& key) {
  return key == "digits" || key == "guaranteed" || key.starts_with("max_");
}

std::string option_name(std::string key) {
  std::ranges::replace(key, '_', '-');
  return "--" + key;
}

std::string help_on_keys(bool serving_digits) {
  constexpr std::size_t help_column = 26;
  std::string lines;
  for (const AdaptKey& key : key_table()) {
    if (applies_with_digits(key.name) != serving_digits) continue;
    std::string line = "  " + option_name(key.name) + " " + key.placeholder;
    line.resize(help_column, ' ');
    lines += line + key.help + "\n";
  }
  return lines;
}

Options read_options(const std::map<std::string, std::vector<Token>>& values, Scope& scope) {
  Options options;
  for (const AdaptKey& key : key_table()) {
    if (!values.contains(key.name)) continue;
    blame(values.at(key.name).front().place, [&] {
      key.access.read(options, key.name, values.at(key.name), scope);
      return options.completed();
    });
  }
  return options;
}

std::vector<std::pair<std::string, std::string>> describe_options(const Options& options) {
  std::vector<std::pair<std::string, std::string>> all;
  for (const AdaptKey& key : key_table()) {
    const std::string text = key.access.text(options.completed());
    if (key.is_always_shown || text != key.access.text({})) all.emplace_back(key.name, text);
  }
  return all;
}

}  // namespace pudwr::app
