// Decides which narrow features of the data the mesh must resolve before a level gets a bar. The
// adjoint weighs such a feature to first order only. That is accurate for a load, if the equation
// is linear and the goal is a linear integral. Otherwise the unresolved part of the solution counts
// squared, decides a choice, or meets a singular adjoint, and no space shows it.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

/// The cells in which the quadrature misses such a feature. `makes_choice` says that a constraint
/// or a goal holds a choice.
std::vector<Index> cells_with_data_to_resolve(const DiscreteProblem& problem,
                                              const Equation& equation, bool makes_choice,
                                              int gauss_points);

}  // namespace pudwr::detail
