// The input of the mesher: the lines that the mesh of a domain must follow, and their names.
#pragma once

#include "mesh/domain/overlay.hpp"
#include "pudwr/shapes.hpp"

namespace pudwr::detail {

/// Figure 0 is the domain, and the named shapes follow. Only edges that touch the domain are kept.
/// The plan keeps pointers into the Domain, which must outlive it.
struct DomainPlan : Overlay {
  /// The periodic image of an edge, which is subdivided in the same way.
  struct Twin {
    Index edge = no_index;
    bool forwards = true;
  };
  /// A named part of an outline. The left side of an edge has the index 2 * edge, and the right
  /// side 2 * edge + 1.
  struct Line {
    std::string name;
    std::vector<Index> edge_sides;
  };
  std::vector<Twin> twins{};
  std::vector<Line> lines{};

  const std::vector<Index>& covers(Index edge_side) const {
    return edge_side % 2 == 0 ? edges[edge_side / 2].left : edges[edge_side / 2].right;
  }
  bool is_inside(Index edge_side) const {
    return !covers(edge_side).empty() && covers(edge_side)[0] == 0;
  }
  bool is_slit(Index edge) const { return edges[edge].is(Trace::Role::slit, 0); }
  bool is_boundary(Index edge) const {
    return is_inside(2 * edge) != is_inside(2 * edge + 1) || is_slit(edge);
  }
};

/// Throws InputError if the domain is empty. Unless `points_are_exact`, a named point that misses
/// an edge only because it was typed with few digits is moved onto that edge.
DomainPlan plan_of(const shapes::Domain& domain, bool points_are_exact = false);

/// "NAME.outline", "NAME.left" and so on, for each named shape.
std::vector<DomainPlan::Line> named_lines(const DomainPlan& plan, const shapes::Domain& domain);

}  // namespace pudwr::detail
