// How smooth a function is on each cell, by the decay of its Legendre coefficients (Mavriplis,
// 1994).
#pragma once

#include "fem/form/equation.hpp"

namespace pudwr::detail {

/// How a function varies along one reference direction of a cell.
struct Profile {
  /// The decay of the coefficients in this direction, if the rough part is the same on all lines in
  /// that direction, as in a layer; else 0.
  double layer_decay = 0;
  /// Whether the roughness is concentrated at the lower and at the upper end of the cell.
  std::array<bool, 2> at_ends{};
  /// Whether the function varies almost only in this direction.
  bool is_all = false;
  /// The size of the highest-degree terms in this direction: the mean square of their value, and of
  /// their gradient.
  std::array<double, 2> tails{};
};

struct Smoothness {
  /// The ratio of one degree's coefficients to those of the degree below; 0 where they are
  /// round-off.
  double decay = 0;
  /// The size of the two highest degrees at each corner, with the largest scaled to 1.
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
