// Finds the features of a nonlinearity f(u): its peaks, steps and kinks as a function of u. In
// f(u(x, y, t)) such a feature may lie between all Gauss points, so that the quadrature misses it.
#pragma once

#include <optional>

#include "fem/data/enclosure.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {

enum class Distance { mean, largest };

/// A formula, seen as a function of its inputs: the fields, their derivatives and the data in it.
class Feature {
 public:
  /// With `joins_inputs`, if the fields enter the formula only through one quantity that a
  /// condition tests, that quantity becomes a single input. Interval bounds are then tighter, since
  /// such a quantity (the gap to an obstacle, say) varies far less than its terms do.
  explicit Feature(const SymbolicExpression& formula, bool joins_inputs = false);

  const std::vector<SymbolicExpression>& inputs() const { return inputs_; }
  Enclosure enclose(std::span<const Interval> box) const { return program_(box); }
  double value_at(ConstView inputs) const { return program_.value_at(inputs); }
  /// The mean distance of the formula from an interpolating polynomial that the Gauss rule
  /// integrates exactly, along the straight path between two input vectors. This bounds the rule's
  /// error up to a small factor and, unlike the difference of two rules, is never zero by chance.
  /// With Distance::largest it is the largest distance, which bounds the error of a maximum.
  double roughness(ConstView from, ConstView to, int gauss_points,
                   Distance kind = Distance::mean) const;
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
/// Whether a formula is a multiple of max(0, -g) for a smooth g, as the penalty force of an
/// inequality constraint is. Such a formula has no peak between samples unless g has one.
bool is_ramp(const SymbolicExpression& formula);

/// The largest subexpressions that may have a peak, step or kink as a function of a field or a
/// functional. Each is paired with the derivative of the whole expression with respect to it.
std::vector<std::array<SymbolicExpression, 2>> features_in(const SymbolicExpression& expression);

}  // namespace pudwr::detail
