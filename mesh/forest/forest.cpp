#include "mesh/forest/forest.hpp"

#include <algorithm>
#include <numeric>

#include "mesh/geometry/gluing.hpp"

namespace pudwr::detail {
namespace {

core::Quadtree glued_roots(const CoarseMesh& mesh) {
  const Gluing gluing(mesh);
  std::vector<core::Corners> cells;
  for (const CoarseCell& cell : mesh.cells) {
    for (Index& vertex : cells.emplace_back(cell.nodes)) vertex = gluing.vertex(vertex);
  }
  std::vector<core::SharedSide> shared;
  for (Index own = 0; own < std::ssize(gluing.partner); ++own) {
    const Index other = gluing.partner[own];
    if (other != no_index && other < own) {
      shared.push_back({other, own, Gluing::run_opposite(own, other)});
    }
  }
  return {static_cast<Index>(mesh.nodes.size()), cells, shared};
}

}  // namespace

Forest::Forest(std::shared_ptr<const CoarseMesh> coarse)
    : Quadtree(glued_roots(*coarse)), coarse_(std::move(coarse)) {
  axis_parallel_ =
      std::ranges::all_of(coarse_->cells, &CellMap::is_axis_parallel, &CoarseCell::map);
  for (int i = 0; i < coarse_->initial_refinements; ++i) *this = refined_everywhere();
}

Forest::Forest(Quadtree tree, const Forest& before)
    : Quadtree(std::move(tree)),
      coarse_(before.coarse_),
      max_extra_degree_(before.max_extra_degree_),
      axis_parallel_(before.axis_parallel_) {
  if (max_extra_degree_ == 0) return;
  for (const Index ancestor : ancestors_in(before, *this)) {
    extra_degrees_.push_back(before.extra_degrees_[ancestor]);
  }
}

Forest Forest::refined(std::span<const Index> marked, int depth_limit) const {
  std::vector<Index> allowed(marked.begin(), marked.end());
  std::erase_if(allowed, [&](Index cell) { return !can_split(cell, depth_limit); });
  return {Quadtree::refined(allowed), *this};
}

Forest Forest::with_extra_degrees(std::span<const Degrees> extra_degrees) const {
  Forest raised = *this;
  raised.extra_degrees_.assign(extra_degrees.begin(), extra_degrees.end());
  raised.max_extra_degree_ = 0;
  for (const auto& [in_xi, in_eta] : extra_degrees) {
    raised.max_extra_degree_ = std::max({raised.max_extra_degree_, in_xi, in_eta});
  }
  return raised;
}

bool Forest::can_split(Index cell, int depth_limit) const {
  const Leaf& leaf = leaves()[cell];
  return leaf.depth < depth_limit && (leaf.depth < max_depth || is_deep_in_corner(leaf));
}

Forest Forest::refined_everywhere() const {
  std::vector<Index> all(cell_count());
  std::iota(all.begin(), all.end(), 0);
  return refined(all);
}

std::array<Index, 4> Forest::governing_vertices(const Leaf& leaf) const {
  std::array<Index, 4> vertices = leaf.vertices;
  for (int side = 0; side < 4 && leaf.hanging_sides != 0; ++side) {
    if (!leaf.hangs(side)) continue;
    const int far = 1 - leaf.half(side);
    vertices[side_corners[side][far]] = governing_edge(leaf, side).ends[far];
  }
  return vertices;
}

MappedPoint Forest::map(const Leaf& leaf, Point reference) const {
  if (is_deep_in_corner(leaf)) return map_from_corner(leaf, reference);
  const MappedPoint mapped = coarse_->cells[leaf.root].map(to_root(leaf, reference));
  return {mapped.position, width_in_root(leaf) * mapped.d_xi, width_in_root(leaf) * mapped.d_eta};
}

Point Forest::normal(const Leaf& leaf, int side, Point reference) const {
  const MappedPoint mapped = map(leaf, reference);
  const Point tangent = side < 2 ? mapped.d_eta : mapped.d_xi;
  return (side == 1 || side == 2 ? 1 : -1) / length(tangent) * Point{tangent.y, -tangent.x};
}

}  // namespace pudwr::detail
