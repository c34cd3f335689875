#include "apps/cli/program.hpp"

#include <iostream>

#include "apps/cli/commands.hpp"
#include "apps/cli/process.hpp"
#include "apps/output/numbers.hpp"
#include "apps/reader/bundled.hpp"
#include "pudwr/libraries.hpp"

namespace pudwr::app {
namespace {

/// A bundled problem's first line is a comment that describes it.
void list_problems() {
  for (const std::string& name : bundled_problems()) {
    const std::string_view text = bundled_text(name);
    std::string description(text.substr(2, text.find("\n[") - 2));
    for (std::size_t at = 0; (at = description.find("\n#")) != std::string::npos;) {
      description.replace(at, 2, "\n" + pad("", 11));
    }
    std::cout << pad(name, -12) << description << "\n";
  }
}

ExitStatus dispatch(const CommandLine& line) {
  if (line.command == "run" || line.command == "solve") {
    return line.sweep.empty() ? run_command(line) : sweep_command(line);
  }
  if (line.command == "check") return check_command(line);
  if (line.command == "list") list_problems();
  if (line.command == "show") std::cout << bundled_text(line.problem);
  if (line.command == "help") std::cout << usage;
  if (line.command == "version") {
    std::cout << "pudwr " PUDWR_VERSION "\n"
              << suitesparse_version() << "\n"
              << blas_version() << "\n";
  }
  if (!std::cout.flush()) throw Error("cannot write to the standard output");
  return done;
}

}  // namespace

int run_program(int argc, char** argv) {
  try {
    return dispatch(parse_command_line({argv + 1, argv + argc}));
  } catch (const pudwr::InputError& error) {
    std::cerr << "error: " << error.what() << "\n";
    return bad_input;
  } catch (const std::exception&) {
    std::cerr << "error: " << describe_current_exception() << "\n";
    std::_Exit(computation_failed);  // an OpenBLAS thread that waits for memory would block exit()
  }
}

}  // namespace pudwr::app
