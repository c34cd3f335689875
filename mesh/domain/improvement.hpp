// One round of Ruppert's Delaunay refinement, with two changes: angles at arcs are measured between
// tangents, and thin strips, gaps and wedges keep their anisotropic cells.
#pragma once

#include "mesh/domain/delaunay.hpp"
#include "mesh/domain/division.hpp"

namespace pudwr::detail {

using Triangle = std::array<Index, 3>;

/// The triangles inside the domain, counterclockwise.
std::vector<Triangle> inner_triangles(const DomainLayout& layout, const Delaunay& delaunay);

/// Asks `division` for the cuts and new nodes that improve the triangles. The requests of one round
/// do not interfere with each other.
void improve(const DomainLayout& layout, const Delaunay& delaunay,
             const std::vector<Triangle>& triangles, Division& division);

}  // namespace pudwr::detail
