// One round of Delaunay refinement after Ruppert, with two changes: arcs are judged by their
// tangents, and films, gaps and wedges keep flat cells.
#pragma once

#include "mesh/domain/delaunay.hpp"
#include "mesh/domain/division.hpp"

namespace pudwr::detail {

using Triangle = std::array<Index, 3>;

/// Those inside the domain, counterclockwise.
std::vector<Triangle> inner_triangles(const DomainLayout& layout, const Delaunay& delaunay);

/// Asks the division for cuts and nodes that do not disturb each other.
void improve(const DomainLayout& layout, const Delaunay& delaunay,
             const std::vector<Triangle>& triangles, Division& division);

}  // namespace pudwr::detail
