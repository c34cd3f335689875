// Whether an equation determines its solution, and what to tell the user if it does not.
#pragma once

#include "solver/discrete_equation.hpp"

namespace pudwr::detail {

/// Throws InputError for a pressure of the velocity's degree with nothing to stabilise it. Its
/// matrix need not be singular, so a solve might give a wrong number without a sign of trouble.
void require_stable_degrees(const Equation& equation);

/// If the Jacobian at u is singular to working precision, that and the likely cause; else nothing.
std::string explain_singularity(DiscreteEquation& system, const Vector& u);

/// Whether a nonlinear problem without constraints has an indefinite symmetric Jacobian at u,
/// where it must last have been solved with.
bool is_saddle_of_energy(const DiscreteEquation& system, const Vector& u);

}  // namespace pudwr::detail
