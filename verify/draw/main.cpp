// Prints the generated problem of a seed, to look into what the hunt has found.
#include <iostream>
#include <vector>

#include "verify/support/mode_families.hpp"

int main(int argc, char** argv) {
  using namespace pudwr::verify;
  const std::vector<std::string> words(argv + 1, argv + argc);
  const bool is_choice = words.size() == 2 && words[1] == "choice";
  const bool is_search = words.size() == 2 && words[1] == "search";
  const bool is_mode = words.size() == 2 && words[1] == "modes";
  const bool is_curve = words.size() == 2 && words[1] == "curve";
  const bool is_combination = words.size() == 3 && words[1] == "view";
  if (words.size() != 1 && !is_choice && !is_search && !is_mode && !is_curve && !is_combination) {
    std::cerr << "usage: pudwr_draw SEED [choice | search | modes | curve | view NUMBER]\n";
    return 2;
  }
  const unsigned seed = std::stoul(words[0]);
  const DrawnProblem drawn = is_choice        ? draw_choice(seed)
                             : is_search      ? draw_search(seed)
                             : is_mode        ? draw_modes(seed)
                             : is_curve       ? draw_curve(seed)
                             : is_combination ? draw_combination(seed, std::stoul(words[2]))
                                              : draw_problem(seed);
  std::cout << "# " << drawn.family << "\n" << drawn.text;
}
