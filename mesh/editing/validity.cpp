// The validity checks of a coarse mesh, and the measures that they use.
#include <set>

#include "mesh/editing/limits.hpp"
#include "mesh/editing/pieces.hpp"
#include "mesh/forest/coarse_mesh.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {

void check_cell_count(double cells) {
  if (cells <= max_first_level_cells) return;
  throw InputError("the first mesh would have " + to_text(cells, 3) + " cells; the limit is " +
                   std::to_string(max_first_level_cells) + ". Start coarse: pudwr refines it");
}

void check_segment_count(double segments) {
  if (segments <= max_curve_segments) return;
  throw InputError("the shapes would have " + to_text(segments) +
                   " sides and quarter arcs; the limit is " + std::to_string(max_curve_segments) +
                   ". Solve one periodic cell, or mesh the part with Gmsh");
}

BoundingBox CoarseMesh::bounds() const {
  BoundingBox box;
  for (const CoarseCell& cell : cells) {
    for (const Point corner : cell.map.corners()) box.add(corner);
  }
  return box;
}

std::string CoarseMesh::describe_cell(Index cell) const {
  return "cell " + std::to_string(cells[cell].label) + " near " + to_text(cells[cell].map.centre());
}

std::vector<bool> CoarseMesh::used_nodes() const {
  std::vector<bool> used(nodes.size());
  for (const CoarseCell& cell : cells) {
    for (const Index node : cell.nodes) used[node] = true;
  }
  return used;
}

void CoarseMesh::check_shape(Index cell) const {
  const CellMap& map = cells[cell].map;
  for (const Point corner : map.corners()) {
    if (!(length(corner) < max_coordinate)) {
      throw InputError("a corner at " + to_text(corner) + " is beyond the limit of 1e50");
    }
  }
  if (map.is_valid()) return;
  throw InputError(describe_cell(cell) +
                   (map.is_curved() ? " is turned inside out by its curved sides"
                                    : " is not convex, or has no area") +
                   ". Move its corners, or mesh the domain again with smaller cells or triangles");
}

std::vector<Index> pieces_of_cells(const CoarseMesh& mesh) {
  std::vector<Index> pieces(mesh.cells.size(), no_index);
  for (Index first = 0; first < std::ssize(pieces); ++first) {
    for (std::vector<Index> waiting{first}; !waiting.empty();) {
      const Index cell = waiting.back();
      waiting.pop_back();
      if (pieces[cell] != no_index) continue;
      pieces[cell] = first;
      for (Index side = 4 * cell; side < 4 * cell + 4; ++side) {
        if (!mesh.on_boundary(side)) waiting.push_back(mesh.opposite[side] / 4);
      }
    }
  }
  return pieces;
}

int CoarseMesh::piece_count() const {
  const std::vector<Index> pieces = pieces_of_cells(*this);
  return static_cast<int>(std::set(pieces.begin(), pieces.end()).size());
}

}  // namespace pudwr::detail
