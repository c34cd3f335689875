// One quadtree on each cell of a coarse mesh, with at most one hanging node on any edge. This is
// topology alone: vertices, edges and cells have numbers, and no coordinates.
//
// Only the leaves are stored. Edges form binary trees of their own and are shared by the cells on
// both sides. So a side hangs exactly when the parent of its edge is still a side of some leaf.
#pragma once

#include <span>
#include <vector>

#include "mesh/reference_cell.hpp"

namespace pudwr::core {

/// A cell's vertices, in the order of the reference cell's corners.
using Corners = std::array<Index, 4>;

/// Two sides of coarse cells that are one edge. Each is a side_index.
struct SharedSide {
  Index first;
  Index second;   // the larger number
  bool reversed;  // whether they run in opposite directions
};

/// The pairs of sides that join the same two vertices.
std::vector<SharedSide> find_shared_sides(std::span<const Corners> cells);

/// A cell that is not split: the square [x, x + 1] x [y, y + 1] / 2^depth within its coarse cell.
struct Leaf {
  std::uint64_t x = 0;
  std::uint64_t y = 0;
  Index root = 0;  // the coarse cell
  std::uint16_t depth = 0;
  std::uint8_t hanging_sides = 0;   // one bit for each side whose neighbour is coarser
  std::uint8_t reversed_sides = 0;  // one bit for each side that runs against its edge
  Corners vertices{};
  std::array<Index, 4> edges{};

  bool hangs(int side) const { return (hanging_sides >> side & 1) != 0; }
  bool is_reversed(int side) const { return (reversed_sides >> side & 1) != 0; }
  /// Which half of its parent's side this side is: 0 or 1.
  int half(int side) const { return static_cast<int>((side < 2 ? y : x) & 1); }
  /// Which child of its ancestor at `ancestor_depth` holds this leaf.
  int child_below(int ancestor_depth) const;
};

struct Edge {
  std::array<Index, 2> ends;
  Index parent = no_index;
  Index first_child = no_index;  // the second follows it; both run the way their parent does
};

/// An edge as a leaf sees it: `ends` are in the direction of the leaf's side.
struct DirectedEdge {
  Index edge;
  std::array<Index, 2> ends;
  bool reversed;
};

class Quadtree {
 public:
  Quadtree(Index vertex_count, std::span<const Corners> cells, std::span<const SharedSide> shared);

  /// Splits the marked leaves, and those that must follow to keep one hanging node per edge.
  Quadtree refined(std::span<const Index> marked) const;

  /// Root by root, depth first.
  std::span<const Leaf> leaves() const { return leaves_; }
  const Leaf& leaf(Index cell) const { return leaves_[cell]; }
  /// The leaves of a root are first_leaf(root) up to first_leaf(root + 1).
  Index first_leaf(Index root) const { return first_leaf_[root]; }
  Index cell_count() const { return static_cast<Index>(leaves_.size()); }
  Index vertex_count() const { return static_cast<Index>(vertex_parents_.size()); }
  Index edge_count() const { return static_cast<Index>(edges_.size()); }
  Index hanging_node_count() const { return hanging_node_count_; }

  /// The two ends of the edge, or the four corners of the cell, that a vertex is the middle of;
  /// no_index in the other places, and in all for a vertex of the coarse mesh.
  const std::array<Index, 4>& vertex_parents(Index vertex) const { return vertex_parents_[vertex]; }

  /// The edge that carries the DoFs of a side: its own or, if it hangs, the coarser neighbour's.
  DirectedEdge governing_edge(const Leaf& leaf, int side) const;
  /// The leaves across a side: none on the boundary, else one or two.
  std::vector<Index> neighbours(Index cell, int side) const;

 private:
  Quadtree() = default;
  std::vector<bool> enforce_balance(std::span<const Index> marked) const;
  Index split_edge(Index edge);
  void add_children(const Leaf& parent);
  void connect_leaves();

  std::vector<Leaf> leaves_;
  std::vector<Edge> edges_;
  std::vector<std::array<Index, 4>> vertex_parents_;
  std::vector<std::array<Index, 2>> leaves_of_edge_;
  std::vector<Index> first_leaf_;
  Index hanging_node_count_ = 0;
};

/// For each leaf of `fine`, the leaf of `coarse` that it was refined from, in any number of steps.
std::vector<Index> ancestors_in(const Quadtree& coarse, const Quadtree& fine);

/// Where a reference point of a leaf lies in its ancestor of that depth.
Point in_ancestor(const Leaf& leaf, int ancestor_depth, Point reference);

}  // namespace pudwr::core
