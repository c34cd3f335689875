// The adaptive mesh: a forest of quadtrees, with the maps of the coarse cells, periodic sides, each
// cell's extra polynomial degrees, and a limit on the depth.
#pragma once

#include <bit>
#include <memory>

#include "mesh/forest/coarse_mesh.hpp"
#include "mesh/quadtree.hpp"

namespace pudwr::detail {

using core::ancestors_in;
using core::DirectedEdge;
using core::in_ancestor;
using core::Leaf;

/// The deepest refinement level. Such a leaf is 4e-15 times as wide as its coarse cell, and double
/// precision resolves nothing smaller.
inline constexpr int max_depth = 48;
/// The deepest refinement level at a coarse vertex. Positions there are stored relative to the
/// vertex, so only the underflow of cell areas limits the depth.
inline constexpr int max_depth_at_vertex = 300;

/// The leaf's width as a fraction of its coarse cell's.
inline double width_in_root(const Leaf& leaf) {
  return std::bit_cast<double>(std::uint64_t{1023U - leaf.depth} << 52);
}

/// Maps a reference point of a leaf to its coarse cell. Past depth 64, a leaf's integer x and y
/// wrap around: the leaf is then near a corner, and negative values count from the far side.
inline Point to_root(const Leaf& leaf, Point reference) {
  /// The offset from the corner is below round-off.
  if (leaf.depth >= 64) return corner_point(leaf.child_below(0));
  return width_in_root(leaf) *
         (Point{static_cast<double>(leaf.x), static_cast<double>(leaf.y)} + reference);
}

/// The coarse cell's nearest corner, and the offset from there to the leaf's corner 0, in leaf
/// widths.
std::pair<int, Point> from_nearest_corner(const Leaf& leaf);
/// Whether the leaf is so small and so close to a corner of its coarse cell that to_root would lose
/// its position to round-off.
bool is_deep_in_corner(const Leaf& leaf);

class Forest : public core::Quadtree {
 public:
  /// The coarse mesh after its initial refinements. Periodic sides share their edges and vertices.
  explicit Forest(std::shared_ptr<const CoarseMesh> coarse);

  /// Splits the marked leaves, and those needed to keep at most one hanging node per edge. Leaves
  /// at `depth_limit` are not split. That limit may exceed max_depth only around coarse vertices.
  Forest refined(std::span<const Index> marked, int depth_limit = max_depth) const;
  Forest refined_everywhere() const;
  bool can_split(Index cell, int depth_limit = max_depth) const;
  /// The same leaves with these extra degrees. Children inherit them.
  Forest with_extra_degrees(std::span<const Degrees> extra_degrees) const;
  /// The amounts by which the degrees in a cell exceed the base degrees, along xi and eta.
  Degrees extra_degrees(Index cell) const {
    return max_extra_degree_ == 0 ? Degrees{} : extra_degrees_[cell];
  }
  int max_extra_degree(Index cell) const { return std::ranges::max(extra_degrees(cell)); }
  int max_extra_degree() const { return max_extra_degree_; }

  const CoarseMesh& coarse() const { return *coarse_; }
  const std::shared_ptr<const CoarseMesh>& shared_coarse() const { return coarse_; }
  bool is_axis_parallel() const { return axis_parallel_; }

  /// The leaf's vertices, each hanging one replaced by the far end of the edge it hangs on.
  std::array<Index, 4> governing_vertices(const Leaf& leaf) const;

  /// The geometry at a reference point of a leaf.
  MappedPoint map(const Leaf& leaf, Point reference) const;
  /// The geometry on a tensor-product grid of reference points, xi running fastest.
  void map_grid(const Leaf& leaf, const std::array<std::vector<double>, 2>& grid,
                std::vector<MappedPoint>& mapped) const;
  /// The outward unit normal at a reference point on one of the leaf's sides.
  Point normal(const Leaf& leaf, int side, Point reference) const;
  /// The square root of the leaf's area.
  double size_of(const Leaf& leaf) const;

 private:
  Forest(Quadtree tree, const Forest& before);
  MappedPoint map_from_corner(const Leaf& leaf, Point reference) const;

  std::shared_ptr<const CoarseMesh> coarse_;
  std::vector<Degrees> extra_degrees_;  // by cell; empty if all are zero
  int max_extra_degree_ = 0;
  bool axis_parallel_ = true;
};

}  // namespace pudwr::detail
