// Finds features of a nonlinearity that the quadrature may miss. A feature is a peak, step or kink
// of a formula as a function of u. It is then also one in x, y and t, and may lie between all Gauss
// points.
#pragma once

#include <optional>

#include "fem/data/enclosure.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {

/// A formula, seen as a function of its inputs: the fields, their derivatives and the data in it.
class Feature {
 public:
  /// With `joins_inputs`, if the fields enter the formula only through one quantity that a
  /// condition tests, that quantity becomes a single input. This gives tighter ranges: the gap to
  /// an obstacle, or a stress at the yield limit, varies far less than its terms do.
  explicit Feature(const SymbolicExpression& formula, bool joins_inputs = false);

  const std::vector<SymbolicExpression>& inputs() const { return inputs_; }
  Enclosure enclose(std::span<const Interval> box) const { return program_(box); }
  /// Along the straight path from one set of inputs to another, the formula's mean distance from
  /// the polynomials that the Gauss rule integrates exactly. This bounds the rule's error up to a
  /// small factor and, unlike the difference of two rules, is never zero by chance.
  double roughness(ConstView from, ConstView to, int gauss_points) const;
  /// Maximises the formula by branch and bound along the straight path between two sets of inputs.
  /// Returns the highest value found, and its position on the path from 0 to 1.
  std::array<double, 2> summit(ConstView from, ConstView to) const;

 private:
  Enclosure enclose_path(ConstView from, ConstView to, Interval part) const;
  double value_on_path(ConstView from, ConstView to, double share) const;

  std::vector<SymbolicExpression> inputs_;
  EnclosureProgram program_;
};

/// The formula's condition, if it has exactly one and is otherwise smooth.
std::optional<SymbolicExpression> only_switch_in(const SymbolicExpression& formula);
/// Whether a formula is a multiple of max(0, -g), as the multiplier of a constraint is. Such a
/// formula cannot hide a peak between samples that g does not have.
bool is_ramp(const SymbolicExpression& formula);

/// The largest subexpressions that may have a peak, step or kink as a function of a field or a
/// functional. Each is paired with the derivative of the whole expression with respect to it.
std::vector<std::array<SymbolicExpression, 2>> features_in(const SymbolicExpression& expression);

}  // namespace pudwr::detail
