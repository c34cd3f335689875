// Chooses a limited number of points at which a picture samples a mesh. They lie on tiles: the
// squares of the quadtrees cut off at some depth, in the order of the leaves.
#pragma once

#include "mesh/forest/point_location.hpp"
#include "pudwr/picture.hpp"

namespace pudwr::detail {

struct SamplePlace {
  Index cell = no_index;  // no_index where a raster point is outside the domain
  /// The leaf is evaluated on a grid of this many intervals, which is interpolated at `reference`.
  int intervals = 1;
  Point reference{};
  /// The area of the picture that the sample represents, in any unit.
  double area = 0;
};

struct Tiling {
  bool is_raster = false;
  /// For each depth, the number of intervals across a tile.
  std::vector<int> intervals{};
  /// Empty for a raster.
  std::vector<Subtree> tiles{};
  /// The sample points, tile by tile, x running fastest.
  std::vector<SamplePlace> places{};
};

Tiling make_tiling(const Forest& forest, const drawing::Resolution& resolution);

/// Whether the mesh has few enough coarse cells to draw each one. If not, pictures sample a uniform
/// raster instead.
bool has_room_for_cells(const CoarseMesh& mesh);
/// The number of points in each direction that describe a coarse cell's shape.
inline int shape_points(const CoarseCell& cell) { return cell.map.is_curved() ? 5 : 2; }

}  // namespace pudwr::detail
