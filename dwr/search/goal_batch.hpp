// Unknowns that occur only in goals leave the solution as it is. The goals at many values of them
// are then several goals of one problem, and one solve gives each its own error bar.
#pragma once

#include "dwr/search/newton_polynomial.hpp"
#include "fem/form/scalar.hpp"
#include "pudwr/computation.hpp"

namespace pudwr::detail {

/// The goals' results by their formulas. All problems must differ only in their goals.
class GoalCache {
 public:
  /// The results of all the problem's goals, if they are known to these digits.
  std::optional<std::vector<ValueWithBar>> find(const Problem& problem, int digits) const;
  void store(const Problem& problem, const Level& level, int digits);

 private:
  ExpressionMap<std::pair<int, ValueWithBar>> results_;
};

/// Adds to `batch` the goals of `problem` that it does not have yet.
void add_goals_of(const Problem& problem, Problem& batch);

}  // namespace pudwr::detail
