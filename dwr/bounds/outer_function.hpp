// The theorem bounds linear goals. Any other goal is split into linear parts and an outer function
// of them, through which interval arithmetic carries the parts' bounds.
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
  /// The name of an operation whose range does not shrink with those of the parts; else empty.
  std::string obstacle() const;

  /// Encloses the goal, given an interval for each part. An end is infinite if a pole is not
  /// excluded.
  Interval operator()(std::span<const Interval> parts) const;

 private:
  std::vector<SymbolicExpression> parts_;
  std::vector<SymbolicExpression> nodes_;  // those outside the parts, each after its arguments
};

}  // namespace pudwr::detail
