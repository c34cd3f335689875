// Plans the mesh of the reference solve. It must show the error of u2 in every cell, so it raises
// the degree where the solution is smooth, and splits where a higher degree would gain little.
#pragma once

#include "dwr/level/reference_mesh.hpp"
#include "dwr/refinement/decision.hpp"

namespace pudwr::detail {

/// What the hp strategy knows of each cell of a solved level.
struct ClassifiedCells {
  const Forest& forest;
  const std::vector<CellChoice>& choices;
  const std::vector<Smoothness>& primal;
  const std::vector<Smoothness>& adjoint;
  const Vector& errors;  // the expected errors of J(u2)
};

/// The mesh of the reference solve. `wanted` is the error that the user allows in the combined
/// goal.
ReferenceMesh reference_mesh_for(const ClassifiedCells& cells, double wanted);

}  // namespace pudwr::detail
