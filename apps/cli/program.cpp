#include "apps/cli/program.hpp"

#include <sys/stat.h>
#include <unistd.h>
#include <algorithm>
#include <iostream>

#include "apps/cli/commands.hpp"
#include "apps/cli/json_output.hpp"
#include "apps/output/numbers.hpp"
#include "apps/reader/bundled.hpp"
#include "pudwr/libraries.hpp"

namespace pudwr::app {
namespace {

/// The comment before a bundled problem's first section describes it.
void list_problems() {
  const auto longest = std::ranges::max(bundled_problems(), {}, &std::string::size);
  const int width = static_cast<int>(longest.size()) + 2;
  for (const std::string& name : bundled_problems()) {
    const std::string_view text = bundled_text(name);
    std::string description(text.substr(2, text.find("\n[") - 2));
    for (std::size_t at = 0; (at = description.find("\n#")) != std::string::npos;) {
      description.replace(at, 2, "\n" + pad("", width - 1));
    }
    std::cout << pad(name, -width) << description << "\n";
  }
}

ExitStatus dispatch(const CommandLine& line) {
  ExitStatus status = done;
  if (line.command == "run" || line.command == "solve") {
    status = !line.sweep.empty()     ? sweep_command(line)
             : !line.compare.empty() ? compare_command(line)
                                     : run_command(line);
  }
  if (line.command == "check") status = check_command(line);
  if (line.command == "list") list_problems();
  if (line.command == "show") std::cout << bundled_text(line.problem);
  if (line.command == "help") std::cout << usage();
  if (line.command == "version") {
    std::cout << "pudwr " PUDWR_VERSION "\n"
              << suitesparse_version() << "\n"
              << blas_version() << "\n";
  }
  // A failed write to a pipe is not an error, since a reader such as `head` may have closed it.
  struct stat output {};
  const bool is_piped = fstat(STDOUT_FILENO, &output) == 0 && S_ISFIFO(output.st_mode);
  if (!std::cout.flush() && !is_piped) throw Error("cannot write to the standard output");
  return status;
}

}  // namespace

std::string describe_current_exception() {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    return "out of memory (max_memory). Lower max_dofs or raise the tolerance; a higher degree "
           "often needs far fewer unknowns";
  } catch (const Error& error) {
    return error.what();
  } catch (const std::exception& error) {
    return std::string("internal error: ") + error.what();
  }
}

int run_program(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (std::ranges::count(words, "--json") > 0) start_json_output();
  try {
    const ExitStatus status = dispatch(parse_command_line(words));
    return finish_json_output() ? status : computation_failed;
  } catch (const pudwr::InputError& error) {
    std::cerr << "error: " << error.what() << "\n";
    set_json_failure("bad_input", error.what());
    finish_json_output();
    return bad_input;
  } catch (const std::exception&) {
    std::cerr << "error: " << describe_current_exception() << "\n";
    set_json_failure("failed", describe_current_exception());
    finish_json_output();
    std::_Exit(computation_failed);  // an OpenBLAS thread that waits for memory would block exit()
  }
}

}  // namespace pudwr::app
