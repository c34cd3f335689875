// Features that the quadrature may miss in a nonlinearity. A peak, step or kink of a formula in u
// is also one in x, y and t, and may lie between all Gauss points.
#pragma once

#include <optional>

#include "fem/data/enclosure.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {

/// A formula, seen as a function of the fields, their derivatives and the data that it holds.
class Feature {
 public:
  /// With `joins_inputs`, a quantity that the formula switches on is one input, if it is the only
  /// way in which the fields enter. The gap to an obstacle, or a stress at the yield limit, varies
  /// far less than its parts do.
  explicit Feature(const SymbolicExpression& formula, bool joins_inputs = false);

  const std::vector<SymbolicExpression>& inputs() const { return inputs_; }
  Enclosure enclose(std::span<const Interval> box) const { return program_(box); }
  /// Along the straight path from one set of inputs to another, the formula's mean distance from
  /// the polynomials that the Gauss rule integrates exactly. This bounds the rule's error up to a
  /// small factor and, unlike the difference of two rules, is never zero by chance.
  double roughness(ConstView from, ConstView to, int gauss_points) const;
  /// On the same path: the highest value that a search by branch and bound finds, and how far along
  /// the path it lies, from 0 to 1.
  std::array<double, 2> summit(ConstView from, ConstView to) const;

 private:
  Enclosure enclose_path(ConstView from, ConstView to, Interval part) const;
  double value_on_path(ConstView from, ConstView to, double share) const;

  std::vector<SymbolicExpression> inputs_;
  EnclosureProgram program_;
};

/// The condition of a formula that is smooth but for one switch.
std::optional<SymbolicExpression> only_switch_in(const SymbolicExpression& formula);
/// Whether a formula is a multiple of max(0, -g), as the multiplier of a constraint is. It then has
/// no peak that g lacks.
bool is_ramp(const SymbolicExpression& formula);

/// The largest parts of an expression that may have such features in a field or a functional, each
/// with the expression's derivative by it.
std::vector<std::array<SymbolicExpression, 2>> features_in(const SymbolicExpression& expression);

}  // namespace pudwr::detail
