// Decides which narrow features of the data the mesh must resolve before a level gets a bar. The
// adjoint weighs such a feature to first order only. That is exact for a load, if the equation and
// the goal are linear. Otherwise the unresolved part of the solution counts squared, or decides a
// choice, and no space shows it.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

/// The cells in which the quadrature misses such a feature. `makes_choice` says that a constraint
/// or a goal holds a choice.
std::vector<Index> cells_with_data_to_resolve(const DiscreteProblem& problem,
                                              const Equation& equation, bool makes_choice,
                                              int gauss_points);

}  // namespace pudwr::detail
