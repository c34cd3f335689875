// Estimates how smooth a function is on each cell, from the decay of its Legendre coefficients
// (Mavriplis, 1994).
#pragma once

#include "fem/form/equation.hpp"

namespace pudwr::detail {

/// How a function varies along one reference direction of a cell.
struct Profile {
  /// The decay rate of the Legendre coefficients in this direction if the function looks like a
  /// layer, with the same high-degree part on all lines in this direction; otherwise 0.
  double layer_decay = 0;
  /// Whether the high-degree part is concentrated at the lower and at the upper end of the cell.
  std::array<bool, 2> at_ends{};
  /// Whether the function varies almost only in this direction.
  bool is_all = false;
  /// The size of the highest-degree terms in this direction: the mean square of their value, and of
  /// their gradient.
  std::array<double, 2> tails{};
};

struct Smoothness {
  /// The ratio of the Legendre coefficients of one degree to those of the degree below; 0 if they
  /// are at the level of round-off.
  double decay = 0;
  /// The size of the function's terms of the two highest degrees at each corner of the cell, with
  /// the largest scaled to 1.
  std::array<double, 4> at_corners{};
  /// Whether the function is nearly even or odd across the cell, so that one more degree would add
  /// nothing.
  bool skips_next_degree = false;
  /// What skips_next_degree would be on a cell of one degree less.
  bool skips_top_degree = false;
  std::array<Profile, 2> profiles{};
};

std::vector<Smoothness> smoothness_of(const Equation& equation, const Space& space,
                                      ConstView function);

}  // namespace pudwr::detail
