// One round of Ruppert's Delaunay refinement, with two changes: arcs are judged by their tangents,
// and thin strips, gaps and wedges keep flat cells.
#pragma once

#include "mesh/domain/delaunay.hpp"
#include "mesh/domain/division.hpp"

namespace pudwr::detail {

using Triangle = std::array<Index, 3>;

/// The triangles inside the domain, counterclockwise.
std::vector<Triangle> inner_triangles(const DomainLayout& layout, const Delaunay& delaunay);

/// Requests a set of mutually independent cuts and nodes from the division.
void improve(const DomainLayout& layout, const Delaunay& delaunay,
             const std::vector<Triangle>& triangles, Division& division);

}  // namespace pudwr::detail
