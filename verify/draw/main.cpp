// Prints the generated problem of a seed, to look into what the hunt has found.
#include <iostream>
#include <map>
#include <vector>

#include "verify/support/mode_families.hpp"

int main(int argc, char** argv) {
  using namespace pudwr::verify;
  const std::vector<std::string> words(argv + 1, argv + argc);
  const std::map<std::string, DrawnProblem (*)(unsigned)> kinds{
      {"choice", draw_choice}, {"search", draw_search},       {"modes", draw_modes},
      {"curve", draw_curve},   {"interface", draw_interface}, {"obstacle", draw_obstacle}};
  const bool is_kind = words.size() == 2 && kinds.contains(words[1]);
  const bool is_combination = words.size() == 3 && words[1] == "view";
  if (words.size() != 1 && !is_kind && !is_combination) {
    std::cerr
        << "usage: pudwr_draw SEED [choice | search | modes | curve | interface | obstacle | view "
           "NUMBER]\n";
    return 2;
  }
  const unsigned seed = std::stoul(words[0]);
  const DrawnProblem drawn = is_kind          ? kinds.at(words[1])(seed)
                             : is_combination ? draw_combination(seed, std::stoul(words[2]))
                                              : draw_problem(seed);
  std::cout << "# " << drawn.family << "\n" << drawn.text;
}
