// Meshes a domain: as a tensor grid if possible, else by triangles that are paired and split into
// quadrilaterals.

#include "mesh/domain/grid.hpp"
#include "mesh/domain/improvement.hpp"

namespace pudwr {

namespace detail {
namespace {

/// After this many rounds of refinement the mesher only repairs inverted cells, and after twice as
/// many it gives up. Each round halves the finest cells, so real drawings need a few dozen.
constexpr int most_improving_rounds = 150;
constexpr std::size_t most_nodes_per_vertex = 20;
constexpr std::size_t spare_nodes = 20'000;

void unfold(const DomainLayout& layout, const Face& face, Division& division) {
  for (std::size_t k = 0; k < face.size(); ++k) {
    if (layout.segment(edge_of(face, k)).is_curved()) {
      division.cut(*layout.span(edge_of(face, k)), 0.5);
    }
  }
}

CoarseMesh mesh_by_triangles(const DomainPlan& plan, const shapes::Domain& domain) {
  const std::size_t most_nodes = spare_nodes + most_nodes_per_vertex * plan.vertices.size();
  Division division(plan);
  for (int round = 0;; ++round) {
    const DomainLayout layout = division.next_layout();
    const Delaunay delaunay(layout.nodes, layout.constrained_edges());
    const std::vector<Triangle> triangles = inner_triangles(layout, delaunay);
    if (round < most_improving_rounds && layout.nodes.size() < most_nodes) {
      improve(layout, delaunay, triangles, division);
    }
    if (division.has_requests()) continue;
    const auto angle = [&](Index before, Index corner, Index after) {
      const double between = layout.angle(before, corner, after);
      return between > 0 ? between : std::numbers::pi;  // a cusp stays a triangle
    };
    const auto is_constrained = [&](Ends ends) { return layout.span(ends) != nullptr; };
    DomainCells cells = cells_of(layout, paired(triangles, angle, is_constrained, false), domain);
    if (cells.folded.empty()) return std::move(cells.mesh);
    for (const Face& face : cells.folded) unfold(layout, face, division);
    if (!division.has_requests() || round > 2 * most_improving_rounds ||
        layout.nodes.size() > 2 * most_nodes) {
      refuse_too_fine(layout.nodes[cells.folded[0][0]]);
    }
  }
}

}  // namespace

CoarseMesh mesh_of(const DomainPlan& plan, const shapes::Domain& domain) {
  std::optional<CoarseMesh> grid = mesh_as_grid(plan, domain);
  return grid ? std::move(*grid) : mesh_by_triangles(plan, domain);
}

}  // namespace detail

Mesh shapes::Domain::mesh() const { return Mesh(detail::mesh_of(detail::plan_of(*this), *this)); }

}  // namespace pudwr
