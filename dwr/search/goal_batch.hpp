// If the unknowns of a search occur only in goals, they do not affect the solution. The goals for
// many values of the unknowns can then be posed as goals of one problem, and a single solve gives
// each its value and error bar.
#pragma once

#include "dwr/search/newton_polynomial.hpp"
#include "fem/form/scalar.hpp"
#include "pudwr/computation.hpp"

namespace pudwr::detail {

/// Stores the value and error bar of each goal, keyed by its formula. All problems that are passed
/// in must differ only in their goals.
class GoalCache {
 public:
  /// The cached results of all the problem's goals, or nothing if any is missing or has fewer
  /// digits.
  std::optional<std::vector<ValueWithBar>> find(const Problem& problem, int digits) const;
  void store(const Problem& problem, const Level& level, int digits);

 private:
  ExpressionMap<std::pair<int, ValueWithBar>> results_;
};

/// Adds to `batch` the goals of `problem` that it does not have yet.
void add_goals_of(const Problem& problem, Problem& batch);

}  // namespace pudwr::detail
