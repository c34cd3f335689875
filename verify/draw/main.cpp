// Prints the generated problem of a seed, to look into what the hunt has found.
#include <iostream>

#include "verify/support/families.hpp"

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: pudwr_draw SEED\n";
    return 2;
  }
  const pudwr::verify::DrawnProblem drawn = pudwr::verify::draw_problem(std::stoul(argv[1]));
  std::cout << "# " << drawn.family << "\n" << drawn.text;
}
