// Decides which narrow features of the data the mesh must resolve before a level gets an error bar.
// The adjoint gives only a feature's first-order effect on the goal. That is enough for a load, if
// the equation is linear and the goal is a linear integral. Otherwise the unresolved part of the
// solution may enter quadratically, change the outcome of a condition, or meet a singular adjoint,
// and no space reveals that error.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

/// The cells in which the quadrature misses a feature of the data that must be resolved.
/// `makes_choice` is true if there is an inequality constraint, or a goal with a condition, min or
/// max.
std::vector<Index> cells_with_data_to_resolve(const DiscreteProblem& problem,
                                              const Equation& equation, bool makes_choice,
                                              int gauss_points);

}  // namespace pudwr::detail
