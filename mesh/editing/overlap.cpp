// Valid cells that are joined edge to edge cover each point as often as the boundary winds around
// it. So any overlap involves a boundary cell, and only those are tested against all others.
#include "mesh/editing/overlap.hpp"

#include <unordered_map>

#include "mesh/geometry/box_tree.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

/// Cells that touch may overlap slightly because their coordinates are rounded: by `harmless_depth`
/// times the thinner cell's width, plus `coordinate_noise` times the distance from the origin.
constexpr double harmless_depth = 1e-3;
constexpr double coordinate_noise = 1e-13;
/// Boundary edges that turn by less than this angle may approximate a curve; a sharper turn is a
/// corner.
constexpr double sharpest_chord_turn = 65 * one_degree;
/// Straight edges around a round hole overlap a mesh that fills it, by 1/8 of their length times
/// their turning angle, or 1/4 once triangles are split. This factor adds a margin for uneven
/// edges.
constexpr double chord_depth_factor = 0.3;
/// A curved cell is split into this many straight tiles each way, so that its bulge hides no
/// overlap.
constexpr int tiles_per_direction = 4;

/// A straight quadrilateral, its corners in order, and how far the true shape strays from it.
struct Tile {
  std::array<Point, 4> corners;
  double error = 0;
};

std::vector<Tile> tiles_of(const CellMap& map) {
  const auto& [a, b, c, d] = map.corners();
  if (!map.is_curved()) return {{{a, b, d, c}}};
  std::vector<Tile> tiles;
  constexpr std::array<Point, 4> steps{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}};
  for (int j = 0; j < tiles_per_direction; ++j) {
    for (int i = 0; i < tiles_per_direction; ++i) {
      const auto at = [&](Point step) {
        return map(1. / tiles_per_direction * (Point{1. * i, 1. * j} + step)).position;
      };
      Tile tile{{at(steps[0]), at(steps[1]), at(steps[2]), at(steps[3])}};
      for (int k = 0; k < 4; ++k) {
        const Point chord = tile.corners[(k + 1) % 4] - tile.corners[k];
        for (const double t : {1. / 3, 2. / 3}) {
          const Point stray = at((1 - t) * steps[k] + t * steps[(k + 1) % 4]) - tile.corners[k];
          tile.error = std::max(tile.error, 2 * std::abs(cross(chord, stray)) / length(chord));
        }
      }
      tiles.push_back(tile);
    }
  }
  return tiles;
}

/// The separating-axis test: whether `other` reaches more than `depth` to the inner side of each
/// side of `tile`.
bool passes_every_side(const Tile& tile, const Tile& other, double depth) {
  for (int k = 0; k < 4; ++k) {
    const Point side = tile.corners[(k + 1) % 4] - tile.corners[k];
    double furthest = 0;
    for (const Point corner : other.corners) {
      furthest = std::max(furthest, cross(side, corner - tile.corners[k]));
    }
    if (furthest == 0 || furthest <= depth * length(side)) return false;
  }
  return true;
}

double width_of(const CellMap& map) {
  const MappedPoint centre = map({0.5, 0.5});
  return cross(centre.d_xi, centre.d_eta) / std::max(length(centre.d_xi), length(centre.d_eta));
}

bool cells_overlap(const CellMap& first, const CellMap& second, double allowance) {
  allowance += harmless_depth * std::min(width_of(first), width_of(second)) +
               coordinate_noise * length(first.corners()[0]);
  const std::vector<Tile> others = tiles_of(second);
  for (const Tile& a : tiles_of(first)) {
    for (const Tile& b : others) {
      const double depth = allowance + a.error + b.error;
      if (passes_every_side(a, b, depth) && passes_every_side(b, a, depth)) return true;
    }
  }
  return false;
}

/// For each cell, how far its boundary edges may cut into a hole that they approximate.
std::vector<double> chord_depths(const CoarseMesh& mesh, const std::vector<Index>& boundary) {
  const auto direction = [&](Index side, bool at_end) {
    const bool forwards = is_walked_forwards(side);
    return (forwards ? 1 : -1) *
           mesh.cells[side / 4].map.along_side(side % 4, at_end == forwards ? 1 : 0);
  };
  std::unordered_map<Index, Index> leaving;
  for (const Index side : boundary) {
    leaving[mesh.nodes_of_side(side)[is_walked_forwards(side) ? 0 : 1]] = side;
  }
  std::vector<double> depths(mesh.cells.size());
  for (const Index side : boundary) {
    const Index next = leaving.at(mesh.nodes_of_side(side)[is_walked_forwards(side) ? 1 : 0]);
    const double turn = -turn_between(direction(side, true), direction(next, false));
    if (turn > sharpest_chord_turn) continue;
    for (const Index chord : {side, next}) {
      const double depth = chord_depth_factor * turn * length(direction(chord, true));
      depths[chord / 4] = std::max(depths[chord / 4], depth);
    }
  }
  return depths;
}

}  // namespace

void refuse_overlap(const CoarseMesh& mesh) {
  std::vector<Index> boundary;
  std::vector<BoxTree::Item> outer_cells;
  for (Index side = 0; side < std::ssize(mesh.opposite); ++side) {
    if (!mesh.on_boundary(side)) continue;
    boundary.push_back(side);
    if (outer_cells.empty() || outer_cells.back().number != side / 4) {
      outer_cells.push_back({mesh.cells[side / 4].map.bounds(), side / 4});
    }
  }
  const std::vector<double> depths = chord_depths(mesh, boundary);
  const BoxTree tree(std::move(outer_cells));
  for (Index cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const CellMap& map = mesh.cells[cell].map;
    for (const Index other : tree.meeting(map.bounds())) {
      if (other == cell) continue;
      if (!cells_overlap(map, mesh.cells[other].map, depths[cell] + depths[other])) continue;
      throw InputError(mesh.describe_cell(cell) + " and " + mesh.describe_cell(other) +
                       " overlap: two parts of the mesh cover the same area. In Gmsh, cut one "
                       "surface out of the other, as BooleanFragments does");
    }
  }
}

}  // namespace pudwr::detail
