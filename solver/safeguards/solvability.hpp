// Detects singular Jacobians and saddle points, and explains a singular Jacobian to the user.
#pragma once

#include "solver/safeguards/discrete_equation.hpp"

namespace pudwr::detail {

/// Returns a message with the likely cause if the Jacobian at u is singular to working precision,
/// and otherwise an empty string.
std::string explain_singularity(DiscreteEquation& system, const Vector& u);

/// For each component, the sign of its diffusion term at u: 1 for (grad u, grad v), -1 if the user
/// wrote the equation negated, and 0 if there is no such term.
Vector signs_of_stiffness(const DiscreteEquation& system, const Vector& u);

/// Whether u is a saddle point, and not a constrained minimum, of a nonlinear problem's energy. The
/// last linear solve must have used the Jacobian at u, since its factors are inspected.
bool is_saddle_of_energy(DiscreteEquation& system, const Vector& u);

}  // namespace pudwr::detail
