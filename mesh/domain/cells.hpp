// From the faces of a layout to a coarse mesh with exact sides and the shapes' tags.
#pragma once

#include "mesh/domain/layout.hpp"
#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

struct DomainCells {
  CoarseMesh mesh;           // invalid if any face is folded
  std::vector<Face> folded;  // the faces that their curved sides invert
};

/// Faces outside the domain are left out. Throws InputError if parts touch in one point only.
DomainCells cells_of(const DomainLayout& layout, const std::vector<Face>& faces,
                     const shapes::Domain& domain);

/// The whole mesher: a grid if the plan is one, else triangles that are paired and split.
CoarseMesh mesh_of(const DomainPlan& plan, const shapes::Domain& domain);

}  // namespace pudwr::detail
