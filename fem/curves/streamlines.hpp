// The streamlines that carry the inner layers of a convection-dominated equation. They start where
// Dirichlet data on the inflow jump, or where the flow leaves a wall that it has touched.
#pragma once

#include "fem/curves/borders.hpp"
#include "fem/form/equation.hpp"

namespace pudwr::detail {

/// Finds these streamlines for each component whose wind (convection velocity) and diffusion are
/// formulas of x and y. `switches` are the points inside sides at which boundary data may jump.
std::vector<CurveToFollow> layer_streamlines(const Equation& equation, const CoarseMesh& mesh,
                                             const CellFinder& domain,
                                             const std::vector<Point>& switches);

}  // namespace pudwr::detail
