#include "mesh/forest.hpp"

#include <algorithm>
#include <numeric>

#include "mesh/limits.hpp"

namespace pudwr::detail {

bool Leaf::touches_root_side(int side) const {
  const std::uint64_t last = (std::uint64_t{1} << depth) - 1;
  return (side < 2 ? x : y) == (side % 2 == 0 ? 0 : last);
}

int Leaf::child_below(int ancestor_depth) const {
  const int shift = depth - ancestor_depth - 1;
  return static_cast<int>((x >> shift & 1) + 2 * (y >> shift & 1));
}

Forest::Forest(std::shared_ptr<const CoarseMesh> coarse) : coarse_(std::move(coarse)) {
  vertex_parents_.assign(coarse_->nodes.size(), {no_index, no_index, no_index, no_index});
  for (Index root = 0; root < std::ssize(coarse_->cells); ++root) {
    Leaf leaf{.root = root, .vertices = coarse_->cells[root].nodes};
    for (int side = 0; side < 4; ++side) {
      const Index other = coarse_->opposite[side_index(root, side)];
      if (other != no_index && other / 4 < root) {
        leaf.edges[side] = leaves_[other / 4].edges[other % 4];
      } else {
        leaf.edges[side] = edge_count();
        edges_.push_back({coarse_->nodes_of_side(side_index(root, side))});
      }
    }
    leaves_.push_back(leaf);
    axis_parallel_ = axis_parallel_ && coarse_->cells[root].map.is_axis_parallel();
  }
  index_leaves();
  for (int i = 0; i < coarse_->initial_refinements; ++i) *this = refined_everywhere();
}

Forest Forest::refined(std::span<const Index> marked) const {
  const std::vector<bool> splits = close(marked);
  const auto split_count = static_cast<std::size_t>(std::count(splits.begin(), splits.end(), true));
  Forest fine;
  fine.coarse_ = coarse_;
  fine.axis_parallel_ = axis_parallel_;
  fine.leaves_.reserve(leaves_.size() + 3 * split_count);
  fine.edges_.reserve(edges_.size() + 12 * split_count);
  fine.edges_.assign(edges_.begin(), edges_.end());
  fine.vertex_parents_.reserve(vertex_parents_.size() + 5 * split_count);
  fine.vertex_parents_.assign(vertex_parents_.begin(), vertex_parents_.end());
  for (Index cell = 0; cell < cell_count(); ++cell) {
    if (splits[cell]) {
      fine.add_children(leaves_[cell]);
    } else {
      fine.leaves_.push_back(leaves_[cell]);
    }
  }
  fine.index_leaves();
  return fine;
}

Forest Forest::refined_everywhere() const {
  std::vector<Index> all(leaves_.size());
  std::iota(all.begin(), all.end(), 0);
  return refined(all);
}

// The 2:1 closure: a leaf that splits takes its coarser neighbours along, across edges only.
std::vector<bool> Forest::close(std::span<const Index> marked) const {
  std::vector<bool> splits(leaves_.size());
  std::vector<Index> waiting(marked.begin(), marked.end());
  while (!waiting.empty()) {
    const Index cell = waiting.back();
    waiting.pop_back();
    if (splits[cell] || leaves_[cell].depth >= max_depth) continue;
    splits[cell] = true;
    for (int side = 0; side < 4; ++side) {
      if (leaves_[cell].hangs(side)) waiting.push_back(neighbours(cell, side).front());
    }
  }
  return splits;
}

// Returns the edge's midpoint.
Index Forest::split_edge(Index edge) {
  if (edges_[edge].first_child == no_index) {
    const auto [from, to] = edges_[edge].ends;
    const Index middle = vertex_count();
    vertex_parents_.push_back({from, to, no_index, no_index});
    edges_[edge].first_child = edge_count();
    edges_.push_back({{from, middle}, edge});
    edges_.push_back({{middle, to}, edge});
  }
  return edges_[edges_[edge].first_child].ends[1];
}

void Forest::add_children(const Leaf& parent) {
  std::array<Index, 4> middle{};
  for (int side = 0; side < 4; ++side) middle[side] = split_edge(parent.edges[side]);
  const Index centre = vertex_count();
  vertex_parents_.push_back(parent.vertices);
  const Index first_spoke = edge_count();  // from the middle of each side to the centre
  for (const Index vertex : middle) edges_.push_back({{vertex, centre}});

  const auto half_at = [&](int side, int corner) {
    const Edge& edge = edges_[parent.edges[side]];
    return edge.first_child + (edge.ends[0] == parent.vertices[corner] ? 0 : 1);
  };
  const auto& v = parent.vertices;
  const std::array grid{v[0], middle[2], v[1], middle[0], centre, middle[1], v[2], middle[3], v[3]};
  for (int corner = 0; corner < 4; ++corner) {
    const int i = corner % 2;
    const int j = corner / 2;
    Leaf child{2 * parent.x + i, 2 * parent.y + j, parent.root,
               static_cast<std::uint8_t>(parent.depth + 1)};
    for (int c = 0; c < 4; ++c) child.vertices[c] = grid[i + c % 2 + 3 * (j + c / 2)];
    child.edges[i] = half_at(i, corner);
    child.edges[1 - i] = first_spoke + 2 + j;
    child.edges[2 + j] = half_at(2 + j, corner);
    child.edges[3 - j] = first_spoke + i;
    leaves_.push_back(child);
  }
}

void Forest::index_leaves() {
  leaves_of_edge_.assign(edges_.size(), {no_index, no_index});
  first_leaf_.assign(coarse_->cells.size() + 1, 0);
  for (Index cell = 0; cell < cell_count(); ++cell) {
    first_leaf_[leaves_[cell].root + 1] = cell + 1;
    for (const Index edge : leaves_[cell].edges) {
      leaves_of_edge_[edge][leaves_of_edge_[edge][0] == no_index ? 0 : 1] = cell;
    }
  }
  Index hanging_sides = 0;
  for (Leaf& leaf : leaves_) {
    leaf.hanging_sides = 0;
    for (int side = 0; side < 4; ++side) {
      const Index parent = edges_[leaf.edges[side]].parent;
      if (parent == no_index || leaves_of_edge_[parent][0] == no_index) continue;
      leaf.hanging_sides |= 1 << side;
      ++hanging_sides;
    }
  }
  hanging_node_count_ = hanging_sides / 2;
}

DirectedEdge Forest::governing_edge(const Leaf& leaf, int side) const {
  const Edge& own = edges_[leaf.edges[side]];
  const bool reversed = own.ends[0] != leaf.vertices[side_corners[side][0]];
  const Index edge = leaf.hangs(side) ? own.parent : leaf.edges[side];
  const auto [from, to] = edges_[edge].ends;
  return {edge, {reversed ? to : from, reversed ? from : to}, reversed};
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

std::vector<Index> Forest::neighbours(Index cell, int side) const {
  const Index edge = governing_edge(leaves_[cell], side).edge;
  for (const Index other : leaves_of_edge_[edge]) {
    if (other != cell && other != no_index) return {other};
  }
  const Index child = edges_[edge].first_child;
  if (child == no_index) return {};
  return {leaves_of_edge_[child][0], leaves_of_edge_[child + 1][0]};
}

MappedPoint Forest::map(const Leaf& leaf, Point reference) const {
  const MappedPoint mapped = coarse_->cells[leaf.root].map(leaf.to_root(reference));
  return {mapped.position, leaf.width() * mapped.d_xi, leaf.width() * mapped.d_eta};
}

}  // namespace pudwr::detail
