#include "apps/cli/program.hpp"

int main(int argc, char** argv) { return pudwr::app::run_program(argc, argv); }
