// Whether an equation determines its solution, and what to tell the user if it does not.
#pragma once

#include "solver/safeguards/discrete_equation.hpp"

namespace pudwr::detail {

/// Returns a message with the likely cause if the Jacobian at u is singular to working precision,
/// and otherwise an empty string.
std::string explain_singularity(DiscreteEquation& system, const Vector& u);

/// For each component 1 or -1, as its equation is written, or 0 if it has no stiffness at u.
Vector signs_of_stiffness(const DiscreteEquation& system, const Vector& u);

/// Whether u is a saddle of a nonlinear problem's energy among the functions that meet its
/// constraints. The last linear solve must have been with the Jacobian at u.
bool is_saddle_of_energy(DiscreteEquation& system, const Vector& u);

}  // namespace pudwr::detail
