// The goal functional J: the number that is wanted from the solution.
#pragma once

#include "fem/functional.hpp"

namespace pudwr::core {

struct Goal {
  /// J(u)
  std::function<double(const FeFunction& u)> value;
  /// J'(u), which is a linear functional.
  std::function<Functional(const FeFunction& u)> derivative;
};

/// A linear goal is its own derivative.
inline Goal linear_goal(const Functional& l) {
  return {l, [l](const FeFunction&) { return l; }};
}

}  // namespace pudwr::core
