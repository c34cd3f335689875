// How thin a layer at a wall can be, by the coefficients of the linearised equation. On a cell far
// thicker than that, both spaces are wrong alike, and their difference says little of the error.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

/// For each side of the coarse mesh: its cell's thickness over that of the thinnest layer that a
/// reaction, a flow or an anisotropy can make there. 0 unless it is a wall.
Vector layers_across(DiscreteProblem& problem, const Form& residual, const Approximation& at,
                     const std::vector<bool>& walls);

}  // namespace pudwr::detail
