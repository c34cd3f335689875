// The tables that set the engine's three kernels beside other codes.
#pragma once

#include <string>

namespace pudwr::bench {

/// Prints the core's times beside the engine's, on a mesh that the chosen problem's run makes.
void compare_with_core();

/// Prints the engine's side of peer/compare_kernels.py, which explains the arguments.
void print_as_peer(const std::string& file, int degree, int cells_per_side,
                   const std::string& skew);

}  // namespace pudwr::bench
