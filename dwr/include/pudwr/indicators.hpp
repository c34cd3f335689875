// Interchangeable error indicators. A rule looks at a solved level, and gives each cell a number
// that is not negative. Options::indicator selects a built-in rule; Options::own_indicator takes
// yours.
#pragma once

#include <functional>
#include <vector>

#include "pudwr/expression.hpp"

namespace pudwr {
namespace detail {
struct SolvedLevel;
}

/// A solved level, as an indicator rule sees it. In expressions, the problem's fields stand for the
/// solution u.
class LevelView {
 public:
  /// The expression with the adjoint z in place of u.
  static Expression adjoint(const Expression& a);
  /// The expression with u2 in place of u, and z2 in place of z.
  static Expression enriched(const Expression& a);

  /// The integral of a scalar over each cell.
  std::vector<double> integrals(const Expression& a) const;
  /// For each cell: the integral over its inner sides of the squared jump of dot(flux, normal).
  std::vector<double> squared_jumps(const Expression& flux) const;

  // For pudwr's own use.
  explicit LevelView(const detail::SolvedLevel& level) : level_(&level) {}
  const detail::SolvedLevel& level() const { return *level_; }

 private:
  const detail::SolvedLevel* level_;
};

using IndicatorRule = std::function<std::vector<double>(const LevelView&)>;

/// The DWR residuals, weighted and localised by the partition of unity (Richter and Wick).
std::vector<double> partition_indicators(const LevelView& view);
/// The DWR residuals, localised as cell residuals and jumps of the flux (Becker and Rannacher).
std::vector<double> jump_indicators(const LevelView& view);
/// The DWR residuals, localised as residual times filtered weight at each node (after Braack and
/// Ern).
std::vector<double> filtered_indicators(const LevelView& view);
/// The squared jumps of the equation's flux, times the cell's size (Kelly et al.). They ignore the
/// goal.
std::vector<double> kelly_indicators(const LevelView& view);

}  // namespace pudwr
