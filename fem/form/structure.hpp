// What can be told about a residual from its graph alone.
#pragma once

#include "fem/form/form.hpp"

namespace pudwr::detail {

/// Throws InputError, naming the offending part, unless every term is linear in the test functions.
void require_linear_in_test(const Form& residual, const std::vector<std::string>& component_names);

/// One block of the Jacobian's integrand: coefficient * test * trial.
struct Coupling {
  Symbol test;
  Symbol trial;
  SymbolicExpression coefficient;
};

/// The couplings that are not zero.
std::vector<Coupling> couplings_of(const SymbolicExpression& residual_integrand);
std::vector<Coupling> couplings_of(const Form& residual);

/// Whether the Jacobian does not depend on the unknown.
bool is_linear(const Form& residual);
/// Whether a condition or a table of the unknown may make the Jacobian jump.
bool may_have_kinks(const Form& residual);

/// Whether the Jacobian is symmetric for every u, decided symbolically. A symmetry that rests on a
/// trigonometric or similar identity may be missed, which only makes the solver slower.
bool is_symmetric(const Form& residual);

}  // namespace pudwr::detail
