// A regularised equation A_eps replaces one that Newton's method or the quadrature cannot
// handle. One dimensionless parameter eps controls all three kinds of regularisation:
//   - The penalty of a constraint is the body's stiffness divided by eps.
//   - A norm that the equation divides by, as with a yield stress, becomes sqrt(|a|^2 + (eps s)^2),
//     where s is its mean size.
//   - A peak, step or kink of a formula in one field becomes its Steklov mean, a moving average
//     over eps times the field's range. That has the same integral, and the quadrature resolves it.
// regularisation_path.hpp chooses eps for each level. The resulting error enters the error bar.
#pragma once

#include "fem/statement/model.hpp"

namespace pudwr::detail {

/// The moving average of a formula that depends on `variable` alone, weighted by a hat function of
/// half width `width`.
SymbolicExpression steklov_mean(const SymbolicExpression& formula,
                                const SymbolicExpression& variable, double width);

/// The expressions under the square roots of those norms that the residual divides by.
std::vector<SymbolicExpression> radicands_in(const Form& residual);

struct Regularisation {
  double parameter = 0;  // eps; 0 leaves the equation as it is
  Vector stiffnesses{};  // for each constraint
  std::vector<SymbolicExpression> radicands{};
  Vector sizes_of_norms{};  // for each radicand
  Vector ranges{};          // each component's range of values; empty if nothing is averaged

  bool operator==(const Regularisation&) const = default;
  bool is_on() const { return parameter > 0; }
  Regularisation times(double factor) const;

  /// The form with its norms and formulas regularised.
  Form applied_to(const Form& form) const;
  /// Sets the penalties of the statement's constraints, and returns the regularised model.
  Model model_of(Statement& statement) const;
};

}  // namespace pudwr::detail
