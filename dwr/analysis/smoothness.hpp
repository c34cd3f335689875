// How smooth a function is on each cell, by the decay of its Legendre coefficients (Mavriplis,
// 1994).
#pragma once

#include "fem/form/equation.hpp"

namespace pudwr::detail {

/// How a function varies along one reference direction of a cell.
struct Profile {
  /// As Smoothness::decay, if what is rough is the same on all lines in that direction; else 0.
  double layer_decay = 0;
  /// The roughness lies at the first end, or the second.
  std::array<bool, 2> at_ends{};
  /// The function hardly varies in the other direction.
  bool is_all = false;
  /// What the highest degree in this direction holds: in the mean square, and in that of the
  /// gradient.
  std::array<double, 2> tails{};
};

struct Smoothness {
  /// The factor from one degree's coefficients to the next one's; 0 where they are noise.
  double decay = 0;
  /// The size of the highest two degrees' part at each corner, with the largest as 1.
  std::array<double, 4> at_corners{};
  /// The function is nearly even or odd across the cell, so one more degree would add nothing.
  bool skips_next_degree = false;
  /// The same, as it would be found with one degree less.
  bool skips_top_degree = false;
  std::array<Profile, 2> profiles{};
};

std::vector<Smoothness> smoothness_of(const Equation& equation, const Space& space,
                                      ConstView function);

}  // namespace pudwr::detail
