// Builds a coarse mesh, with exact curved sides and the shapes' tags, from the mesher's triangles
// and quadrilaterals.
#pragma once

#include "mesh/domain/layout.hpp"
#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

struct DomainCells {
  CoarseMesh mesh;           // invalid if any face is folded
  std::vector<Face> folded;  // the faces that are inverted by their curved sides
};

/// Faces outside the domain are left out. Throws InputError if parts touch in one point only.
DomainCells cells_of(const DomainLayout& layout, const std::vector<Face>& faces,
                     const shapes::Domain& domain);

/// Meshes a domain: as a tensor grid if all its edges are parallel to the axes and the grid is
/// suitable, else by triangles that are paired and split into quadrilaterals.
CoarseMesh mesh_of(const DomainPlan& plan, const shapes::Domain& domain);

}  // namespace pudwr::detail
