// --sweep
#include "apps/cli/commands.hpp"

namespace pudwr::app {

ExitStatus sweep_command(const CommandLine& /*line*/) {
  throw InputError("--sweep is not available");
}

}  // namespace pudwr::app
