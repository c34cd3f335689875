// Meshes a domain whose sides are all parallel to the axes by the tensor grid through its vertices.
#pragma once

#include "mesh/domain/cells.hpp"

namespace pudwr::detail {

/// Returns nothing if a side is slanted or curved, if the grid would have far more cells than the
/// shapes need, or if it would have very flat cells round a corner.
std::optional<CoarseMesh> mesh_as_grid(const DomainPlan& plan, const shapes::Domain& domain);

}  // namespace pudwr::detail
