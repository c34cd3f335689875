// The points at which a picture samples a mesh, within a budget.
//
// Tiles are the squares of the quadtrees cut off at some depth, in the order of the leaves.
#pragma once

#include "mesh/forest/point_location.hpp"
#include "pudwr/picture.hpp"

namespace pudwr::detail {

struct SamplePlace {
  Index cell = no_index;  // none, where a raster leaves the domain
  /// The leaf is evaluated on a grid of so many steps, and that is interpolated at `reference`.
  int intervals = 1;
  Point reference{};
  /// The share of the picture that it stands for, in any unit.
  double area = 0;
};

struct Tiling {
  bool is_raster = false;
  /// The steps across a tile of each depth.
  std::vector<int> intervals{};
  /// None in a raster.
  std::vector<Subtree> tiles{};
  /// Tile by tile, x running fastest.
  std::vector<SamplePlace> places{};
};

Tiling make_tiling(const Forest& forest, const drawing::Resolution& resolution);

/// Whether the shapes of the coarse cells are few enough to draw. If not, every tiling is a raster.
bool has_room_for_cells(const CoarseMesh& mesh);
/// The points across the grid that gives a coarse cell's shape.
inline int shape_points(const CoarseCell& cell) { return cell.map.is_curved() ? 5 : 2; }

}  // namespace pudwr::detail
