// The theorem in docs/guaranteed.md bounds only linear goals. Any other goal is written as an outer
// function of linear parts, and that function is evaluated in interval arithmetic.
#pragma once

#include "fem/data/enclosure.hpp"

namespace pudwr::detail {

/// Whether an integral or a reaction depends on the solution.
bool depends_on_solution(const SymbolicExpression& functional);

class OuterFunction {
 public:
  explicit OuterFunction(const SymbolicExpression& goal);

  /// The largest subexpressions that are linear in the goal's integrals and reactions, apart from a
  /// constant. A linear goal is its own only part.
  const std::vector<SymbolicExpression>& parts() const { return parts_; }
  /// The name of an operation that interval arithmetic cannot bound tightly, or an empty string.
  std::string obstacle() const;

  /// Returns an interval that contains the goal, given one for each linear part. An end is infinite
  /// if the function may have a pole within those intervals.
  Interval operator()(std::span<const Interval> parts) const;

 private:
  std::vector<SymbolicExpression> parts_;
  // The operations of the outer function, each listed after its arguments.
  std::vector<SymbolicExpression> nodes_;
};

}  // namespace pudwr::detail
