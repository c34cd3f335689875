// Puts tagged edges, or whole sides of an outline, onto circles and ellipses.
#pragma once

#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

/// Throws InputError if an end is not on its curve, or the cells do not stay valid.
CoarseMesh with_curves(const CoarseMesh& mesh, const std::vector<Mesh::Curve>& curves);

}  // namespace pudwr::detail
