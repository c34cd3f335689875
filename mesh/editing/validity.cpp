// What a coarse mesh is checked for, and the measures that the checks use.

#include "mesh/editing/limits.hpp"
#include "mesh/forest/coarse_mesh.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {

void check_cell_count(double cells) {
  if (cells <= max_first_level_cells) return;
  throw InputError("the first mesh would have " + to_text(cells, 3) + " cells; the limit is " +
                   std::to_string(max_first_level_cells) + ". Start coarse: pudwr refines it");
}

void check_stroke_count(double strokes) {
  if (strokes <= max_strokes) return;
  throw InputError("the shapes would have " + to_text(strokes) +
                   " sides and quarter arcs; the limit is " + std::to_string(max_strokes) +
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

int CoarseMesh::piece_count() const {
  int count = 0;
  std::vector<bool> seen(cells.size());
  for (Index first = 0; first < std::ssize(cells); ++first) {
    count += seen[first] ? 0 : 1;
    for (std::vector<Index> waiting{first}; !waiting.empty();) {
      const Index cell = waiting.back();
      waiting.pop_back();
      for (int side = 0; side < 4 && !seen[cell]; ++side) {
        if (!on_boundary(side_index(cell, side))) {
          waiting.push_back(opposite[side_index(cell, side)] / 4);
        }
      }
      seen[cell] = true;
    }
  }
  return count;
}

}  // namespace pudwr::detail
