// Prints the generated problem of a seed, to look into what the hunt has found.
#include <iostream>

#include "verify/support/families.hpp"

int main(int argc, char** argv) {
  if (argc != 2 && (argc != 3 || std::string(argv[2]) != "search")) {
    std::cerr << "usage: pudwr_draw SEED [search]\n";
    return 2;
  }
  const auto draw = argc == 3 ? pudwr::verify::draw_search : pudwr::verify::draw_problem;
  const pudwr::verify::DrawnProblem drawn = draw(std::stoul(argv[1]));
  std::cout << "# " << drawn.family << "\n" << drawn.text;
}
