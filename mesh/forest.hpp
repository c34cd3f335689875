// A forest of quadtrees, one per coarse cell, with at most one hanging node on any edge.
//
// Only the leaves are stored. Edges form binary trees of their own and are shared by the cells on
// both banks, so neighbours need no coordinates and no table of relative orientations.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "mesh/coarse_mesh.hpp"

namespace pudwr::detail {

/// The square [x, x + 1] x [y, y + 1] / 2^depth in the reference coordinates of its root.
struct Leaf {
  std::uint64_t x = 0;
  std::uint64_t y = 0;
  Index root = 0;
  std::uint8_t depth = 0;
  std::uint8_t hanging_sides = 0;  // one bit for each side whose neighbour is coarser
  std::array<Index, 4> vertices{};
  std::array<Index, 4> edges{};

  bool hangs(int side) const { return (hanging_sides >> side & 1) != 0; }
  /// Which half of its parent's side this side is: 0 or 1.
  int half(int side) const { return static_cast<int>((side < 2 ? y : x) & 1); }
  bool touches_root_side(int side) const;
  /// Which child of its ancestor at `ancestor_depth` holds this leaf.
  int child_below(int ancestor_depth) const;
  double width() const { return 1 / static_cast<double>(std::uint64_t{1} << depth); }
  Point to_root(Point reference) const {
    return width() * (Point{static_cast<double>(x), static_cast<double>(y)} + reference);
  }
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

class Forest {
 public:
  /// The coarse mesh after its initial refinements.
  explicit Forest(std::shared_ptr<const CoarseMesh> coarse);

  /// Splits the marked leaves, and those that must follow to keep one hanging node per edge.
  /// Leaves at max_depth stay as they are.
  Forest refined(std::span<const Index> marked) const;
  Forest refined_everywhere() const;

  const CoarseMesh& coarse() const { return *coarse_; }
  /// Root by root, depth first.
  std::span<const Leaf> leaves() const { return leaves_; }
  const Leaf& leaf(Index cell) const { return leaves_[cell]; }
  /// The leaves of a root are first_leaf(root) up to first_leaf(root + 1).
  Index first_leaf(Index root) const { return first_leaf_[root]; }
  Index cell_count() const { return static_cast<Index>(leaves_.size()); }
  Index vertex_count() const { return static_cast<Index>(vertex_parents_.size()); }
  Index edge_count() const { return static_cast<Index>(edges_.size()); }
  Index hanging_node_count() const { return hanging_node_count_; }
  bool is_axis_parallel() const { return axis_parallel_; }

  /// The two ends of the edge, or the four corners of the cell, that a vertex is the middle of;
  /// no_index in the other places, and in all for a vertex of the coarse mesh.
  const std::array<Index, 4>& vertex_parents(Index vertex) const { return vertex_parents_[vertex]; }

  /// The edge that carries the unknowns of a side: its own or, if it hangs, the neighbour's.
  DirectedEdge governing_edge(const Leaf& leaf, int side) const;
  /// The leaf's vertices, each hanging one replaced by the far end of the edge it hangs on.
  std::array<Index, 4> governing_vertices(const Leaf& leaf) const;
  /// No leaf on the boundary, else one or two.
  std::vector<Index> neighbours(Index cell, int side) const;

  /// The geometry at a reference point of a leaf.
  MappedPoint map(const Leaf& leaf, Point reference) const;

 private:
  Forest() = default;
  std::vector<bool> close(std::span<const Index> marked) const;
  Index split_edge(Index edge);
  void add_children(const Leaf& parent);
  void index_leaves();

  std::shared_ptr<const CoarseMesh> coarse_;
  std::vector<Leaf> leaves_;
  std::vector<Edge> edges_;
  std::vector<std::array<Index, 4>> vertex_parents_;
  std::vector<std::array<Index, 2>> leaves_of_edge_;
  std::vector<Index> first_leaf_;
  Index hanging_node_count_ = 0;
  bool axis_parallel_ = true;
};

}  // namespace pudwr::detail
