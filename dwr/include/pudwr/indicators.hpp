// The seam at which indicators are swapped. A rule looks at a solved level, and gives each cell a
// number that is not negative. Options::indicator names ours; Options::own_indicator takes yours.
#pragma once

#include <functional>
#include <vector>

#include "pudwr/expression.hpp"

namespace pudwr {
namespace detail {
struct SolvedLevel;
}

/// In its expressions, the problem's fields stand for the solution u.
class LevelView {
 public:
  /// The same formula of the adjoint z in the place of u.
  static Expression adjoint(const Expression& a);
  /// The same formula of u2 in the place of u, and of z2 in the place of z.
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
/// The same as cell residuals and jumps of the flux (Becker and Rannacher).
std::vector<double> jump_indicators(const LevelView& view);
/// The same as residual times filtered weight at each node (after Braack and Ern).
std::vector<double> filtered_indicators(const LevelView& view);
/// The squared jumps of the equation's flux, times the cell's size; blind to the goal (Kelly et
/// al.).
std::vector<double> kelly_indicators(const LevelView& view);

}  // namespace pudwr
