// A domain whose sides all run along the axes gets the grid through its vertices.
#pragma once

#include "mesh/domain/cells.hpp"

namespace pudwr::detail {

/// Nothing if a side is slanted or curved, or the grid would have far more cells than the shapes
/// need, or very flat ones round a corner.
std::optional<CoarseMesh> mesh_as_grid(const DomainPlan& plan, const shapes::Domain& domain);

}  // namespace pudwr::detail
