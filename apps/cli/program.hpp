// From the command line to the exit status.
#pragma once

namespace pudwr::app {

int run_program(int argc, char** argv);

}  // namespace pudwr::app
