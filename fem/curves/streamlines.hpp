// Finds the streamlines along which a convection-dominated equation has interior layers. They start
// where the Dirichlet data jump on the inflow boundary, or where the flow separates from a wall.
#pragma once

#include "fem/curves/borders.hpp"
#include "fem/form/equation.hpp"

namespace pudwr::detail {

/// Returns the streamlines with layers, for each component whose convection velocity ("wind") and
/// diffusion depend on x and y alone. `switches` are points inside sides at which boundary data may
/// jump.
std::vector<CurveToFollow> layer_streamlines(const Equation& equation, const CoarseMesh& mesh,
                                             const CellFinder& domain,
                                             const std::vector<Point>& switches);

}  // namespace pudwr::detail
