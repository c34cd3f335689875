// The points at which a picture samples a mesh, within a budget.
//
// Tiles are the squares of the quadtrees cut off at some depth, in the order of the leaves. So one
// byte each, their depth, gives the viewer the whole mesh. Each tile has a regular grid of samples.
// If even the coarse cells are too many, one grid over the bounding box stands in: a raster.
#pragma once

#include "mesh/point_location.hpp"

namespace pudwr::app {

struct Probe {
  detail::Index cell = detail::no_index;  // none, where a raster leaves the domain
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
  std::vector<detail::Subtree> tiles{};
  /// Tile by tile, x running fastest.
  std::vector<Probe> probes{};
};

struct Detail {
  std::size_t max_samples;
  /// The steps across a coarse cell, and the fewest across a smaller one, if the budget allows.
  int most_intervals;
  int least_intervals;
};

Tiling make_tiling(const detail::Forest& forest, Detail wanted);

/// Whether the shapes of the coarse cells fit into a report. If not, every tiling is a raster.
bool has_room_for_cells(const detail::CoarseMesh& mesh);
/// The points across the grid that gives a coarse cell's shape.
inline int shape_points(const detail::CoarseCell& cell) { return cell.map.is_curved() ? 5 : 2; }

}  // namespace pudwr::app
