// Pairs the edges of two parts of the boundary that are moved or turned copies of each other.
#pragma once

#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

/// Adds to periodic_sides. Throws InputError if the parts do not match edge by edge.
void pair_sides(CoarseMesh& mesh, const std::string& tag, const std::string& other,
                double sign = 1);

/// Like pair_sides, but a built-in mesh is remeshed if its edges do not match.
CoarseMesh with_periodic_sides(CoarseMesh mesh, const std::string& tag, const std::string& other,
                               double sign);

/// Throws InputError if a curve has bent one side of a pair and not the other.
void check_periodic_sides(const CoarseMesh& mesh);

}  // namespace pudwr::detail
