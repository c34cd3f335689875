#include "mesh/quadtree.hpp"

#include <algorithm>

namespace pudwr::core {

std::vector<SharedSide> find_shared_sides(std::span<const Corners> cells) {
  const auto end_of = [&](Index side, int end) {
    return cells[side / 4][side_corners[side % 4][end]];
  };
  // Sorted by their two vertices, the sides of one edge come next to each other.
  std::vector<std::array<Index, 3>> sides;
  for (Index side = 0; side < 4 * std::ssize(cells); ++side) {
    const Index from = end_of(side, 0);
    const Index to = end_of(side, 1);
    sides.push_back({std::min(from, to), std::max(from, to), side});
  }
  std::sort(sides.begin(), sides.end());
  std::vector<SharedSide> shared;
  for (std::size_t i = 1; i < sides.size(); ++i) {
    const auto [low, high, second] = sides[i];
    const auto [previous_low, previous_high, first] = sides[i - 1];
    if (low != previous_low || high != previous_high) continue;
    shared.push_back({first, second, end_of(first, 0) != end_of(second, 0)});
  }
  return shared;
}

// The bits of x and y, from the highest down, are the path from the root to the leaf.
int Leaf::child_below(int ancestor_depth) const {
  const int shift = std::min(depth - ancestor_depth - 1, 63);
  return static_cast<int>((x >> shift & 1) + 2 * (y >> shift & 1));
}

Quadtree::Quadtree(Index vertex_count, std::span<const Corners> cells,
                   std::span<const SharedSide> shared)
    : vertex_parents_(vertex_count, {no_index, no_index, no_index, no_index}) {
  std::vector<const SharedSide*> earlier(4 * cells.size());
  for (const SharedSide& pair : shared) earlier[pair.second] = &pair;
  for (Index root = 0; root < std::ssize(cells); ++root) {
    Leaf& leaf = leaves_.emplace_back(Leaf{.root = root, .vertices = cells[root]});
    for (int side = 0; side < 4; ++side) {
      if (const SharedSide* pair = earlier[side_index(root, side)]) {
        leaf.edges[side] = leaves_[pair->first / 4].edges[pair->first % 4];
        if (pair->reversed) leaf.reversed_sides |= 1 << side;
      } else {
        leaf.edges[side] = edge_count();
        const auto [from, to] = side_corners[side];
        edges_.push_back({{leaf.vertices[from], leaf.vertices[to]}});
      }
    }
  }
  connect_leaves();
}

Quadtree Quadtree::refined(std::span<const Index> marked) const {
  const std::vector<bool> splits = enforce_balance(marked);
  const auto split_count = static_cast<std::size_t>(std::count(splits.begin(), splits.end(), true));
  Quadtree fine;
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
  fine.connect_leaves();
  return fine;
}

// The 2:1 balance. If a leaf with a hanging side were split alone, the long edge would get a second
// hanging node. So the coarser neighbour is split too, which may in turn affect its own neighbours.
std::vector<bool> Quadtree::enforce_balance(std::span<const Index> marked) const {
  std::vector<bool> splits(leaves_.size());
  std::vector<Index> waiting(marked.begin(), marked.end());
  while (!waiting.empty()) {
    const Index cell = waiting.back();
    waiting.pop_back();
    if (splits[cell]) continue;
    splits[cell] = true;
    for (int side = 0; side < 4; ++side) {
      if (leaves_[cell].hangs(side)) waiting.push_back(neighbours(cell, side).front());
    }
  }
  return splits;
}

// Returns the edge's midpoint, which the neighbour may have made already.
Index Quadtree::split_edge(Index edge) {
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

void Quadtree::add_children(const Leaf& parent) {
  std::array<Index, 4> middle{};
  for (int side = 0; side < 4; ++side) middle[side] = split_edge(parent.edges[side]);
  const Index centre = vertex_count();
  vertex_parents_.push_back(parent.vertices);
  const Index first_spoke = edge_count();  // from the middle of each side to the centre
  for (const Index vertex : middle) edges_.push_back({{vertex, centre}});

  const auto half_of = [&](int side, int half) {
    return edges_[parent.edges[side]].first_child + (parent.is_reversed(side) ? 1 - half : half);
  };

  // The 3 x 3 vertices of the four children, row by row from the bottom.
  const auto& v = parent.vertices;
  const std::array grid{v[0], middle[2], v[1], middle[0], centre, middle[1], v[2], middle[3], v[3]};
  for (int corner = 0; corner < 4; ++corner) {
    const int i = corner % 2;
    const int j = corner / 2;
    Leaf child = parent;
    child.x = 2 * parent.x + i;
    child.y = 2 * parent.y + j;
    ++child.depth;
    // Outer sides run as the parent's do. The spokes from the right and the top run backwards.
    child.reversed_sides =
        (parent.reversed_sides & (1 << i | 1 << (2 + j))) | j << (1 - i) | i << (3 - j);
    for (int c = 0; c < 4; ++c) child.vertices[c] = grid[i + c % 2 + 3 * (j + c / 2)];
    child.edges[i] = half_of(i, j);
    child.edges[1 - i] = first_spoke + 2 + j;
    child.edges[2 + j] = half_of(2 + j, i);
    child.edges[3 - j] = first_spoke + i;
    leaves_.push_back(child);
  }
}

// Finds the leaves on each edge, and from them the sides that hang.
void Quadtree::connect_leaves() {
  leaves_of_edge_.assign(edges_.size(), {no_index, no_index});
  first_leaf_.assign(leaves_.back().root + 2, 0);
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

DirectedEdge Quadtree::governing_edge(const Leaf& leaf, int side) const {
  const Edge& own = edges_[leaf.edges[side]];
  const bool reversed = leaf.is_reversed(side);
  const Index edge = leaf.hangs(side) ? own.parent : leaf.edges[side];
  const auto [from, to] = edges_[edge].ends;
  return {edge, {reversed ? to : from, reversed ? from : to}, reversed};
}

std::vector<Index> Quadtree::neighbours(Index cell, int side) const {
  const Index edge = governing_edge(leaves_[cell], side).edge;
  for (const Index other : leaves_of_edge_[edge]) {
    if (other != cell && other != no_index) return {other};
  }
  const Index child = edges_[edge].first_child;
  if (child == no_index) return {};
  return {leaves_of_edge_[child][0], leaves_of_edge_[child + 1][0]};
}

std::vector<Index> ancestors_in(const Quadtree& coarse, const Quadtree& fine) {
  std::vector<Index> ancestors;
  ancestors.reserve(fine.cell_count());
  Index ancestor = 0;
  for (const Leaf& leaf : fine.leaves()) {
    ancestors.push_back(ancestor);
    int depth = leaf.depth;
    const int top = coarse.leaf(ancestor).depth;
    while (depth > top && leaf.child_below(depth - 1) == 3) --depth;
    if (depth == top) ++ancestor;  // that was its last descendant
  }
  return ancestors;
}

Point in_ancestor(const Leaf& leaf, int ancestor_depth, Point reference) {
  for (int depth = leaf.depth - 1; depth >= ancestor_depth; --depth) {
    reference = 0.5 * (reference + corner_point(leaf.child_below(depth)));
  }
  return reference;
}

}  // namespace pudwr::core
