#include "fem/drawing/tiling.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "fem/drawing/sketch.hpp"

namespace pudwr::detail {
namespace {

/// The deepest refinement level that is drawn. Leaves may be deeper, but no zoom shows a billionth
/// of a coarse cell.
constexpr int deepest_tile = 30;
/// The limit on points that describe the coarse cells. They take 2.5 MB as text.
constexpr std::size_t most_shape_points = 230'000;
/// A raster with more intervals than this would exceed the screen's resolution.
constexpr int most_raster_intervals = 500;

std::size_t sample_count(const std::vector<Subtree>& tiles, const std::vector<int>& intervals) {
  std::size_t count = 0;
  for (const Subtree& tile : tiles) {
    count += static_cast<std::size_t>(intervals[tile.depth] + 1) * (intervals[tile.depth] + 1);
  }
  return count;
}

/// Subdivides all tiles, one refinement level at a time, as long as there are at most `max_count`.
std::vector<Subtree> make_tiles(const Forest& forest, std::size_t max_count) {
  std::vector<Subtree> tiles;
  for (Index root = 0; root < std::ssize(forest.coarse().cells); ++root) {
    tiles.push_back(whole_tree(forest, root));
  }
  for (int depth = 0; depth < deepest_tile; ++depth) {
    const std::size_t splits = tiles.size() - std::ranges::count_if(tiles, &Subtree::is_leaf);
    if (splits == 0 || tiles.size() + 3 * splits > max_count) break;
    for (const Subtree& tile : std::exchange(tiles, {})) {
      for (int child = 0; child < (tile.is_leaf() ? 1 : 4); ++child) {
        tiles.push_back(tile.is_leaf() ? tile : child_of(forest, tile, child));
      }
    }
  }
  return tiles;
}

SamplePlace place_in(const Forest& forest, Subtree tree, Point at, int intervals, double area) {
  while (!tree.is_leaf()) {
    const int child = (at.x < 0.5 ? 0 : 1) + (at.y < 0.5 ? 0 : 2);
    tree = child_of(forest, tree, child);
    at = 2 * at - corner_point(child);
  }
  return {tree.first, intervals, at, area};
}

Tiling make_raster(const Forest& forest, const drawing::Resolution& wanted) {
  const int n =
      std::clamp(static_cast<int>(std::sqrt(wanted.max_samples)) - 1, 1, most_raster_intervals);
  const BoundingBox box = picture_box(forest.coarse());
  const Point step = 1. / n * box.size();
  const auto line = [&](double steps) { return static_cast<int>(std::clamp(steps, 0., 1. * n)); };
  Tiling raster{true, {n}, {}, std::vector<SamplePlace>((n + 1) * (n + 1))};
  for (Index root = 0; root < std::ssize(forest.coarse().cells); ++root) {
    const CellMap& map = forest.coarse().cells[root].map;
    const BoundingBox bounds = map.bounds().widened(1e-9 * map.diameter());
    const Point low = bounds.low - box.low;
    const Point high = bounds.high - box.low;
    for (int j = line(std::ceil(low.y / step.y)); j <= line(high.y / step.y); ++j) {
      for (int i = line(std::ceil(low.x / step.x)); i <= line(high.x / step.x); ++i) {
        if (const std::optional<Point> at = map.invert(box.low + Point{i * step.x, j * step.y})) {
          raster.places[i + (n + 1) * j] =
              place_in(forest, whole_tree(forest, root), *at, wanted.steps_in_tile, 1);
        }
      }
    }
  }
  return raster;
}

}  // namespace

bool has_room_for_cells(const CoarseMesh& mesh) {
  std::size_t points = 0;
  for (const CoarseCell& cell : mesh.cells) points += shape_points(cell) * shape_points(cell);
  return points <= most_shape_points;
}

Tiling make_tiling(const Forest& forest, const drawing::Resolution& resolution) {
  const CoarseMesh& mesh = forest.coarse();
  if (4 * mesh.cells.size() > resolution.max_samples || !has_room_for_cells(mesh)) {
    return make_raster(forest, resolution);
  }

  const double across_root = resolution.steps_across / std::sqrt(mesh.cells.size());
  auto most =
      static_cast<int>(std::bit_floor(static_cast<unsigned>(std::clamp(across_root, 1., 64.))));
  int least = resolution.steps_in_tile;
  Tiling tiling{.tiles = make_tiles(forest, resolution.max_samples / 4)};
  do {
    tiling.intervals.clear();
    for (int depth = 0; depth <= deepest_tile; ++depth) {
      tiling.intervals.push_back(std::max({1, least, most >> depth}));
    }
    (least > 1 ? least : most) /= 2;
  } while (sample_count(tiling.tiles, tiling.intervals) > resolution.max_samples);

  tiling.places.reserve(sample_count(tiling.tiles, tiling.intervals));
  for (const Subtree& tile : tiling.tiles) {
    const int n = tiling.intervals[tile.depth];
    const double side =
        std::ldexp(mesh.cells[forest.leaf(tile.first).root].map.diameter(), -tile.depth) / (n + 1);
    for (int j = 0; j <= n; ++j) {
      for (int i = 0; i <= n; ++i) {
        tiling.places.push_back(
            place_in(forest, tile, {1. * i / n, 1. * j / n}, tile.is_leaf() ? n : 1, side * side));
      }
    }
  }
  return tiling;
}

}  // namespace pudwr::detail
