#include "mesh/forest/coarse_mesh.hpp"

#include <algorithm>

#include "mesh/quadtree.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

/// Whether a counterclockwise walk around the cell traverses this side from its smaller node
/// number.
bool ascends(const CoarseMesh& mesh, Index side) {
  const auto [from, to] = mesh.nodes_of_side(side);
  return (from < to) == is_walked_forwards(side);
}

void find_neighbours(CoarseMesh& mesh) {
  std::vector<core::Corners> cells;
  for (const CoarseCell& cell : mesh.cells) cells.push_back(cell.nodes);
  mesh.opposite.assign(4 * cells.size(), no_index);
  for (const auto& [a, b, reversed] : core::find_shared_sides(cells)) {
    if (!mesh.on_boundary(a) || ascends(mesh, a) == ascends(mesh, b)) {
      throw InputError(mesh.describe_cell(b / 4) + " and " + mesh.describe_cell(a / 4) +
                       " overlap: one is inverted, or two surfaces cover the same area. "
                       "Mesh the domain again, with smaller cells there");
    }
    mesh.opposite[a] = b;
    mesh.opposite[b] = a;
  }
}

}  // namespace

std::array<Index, 2> CoarseMesh::nodes_of_side(Index side) const {
  const auto [from, to] = side_corners[side % 4];
  return {cells[side / 4].nodes[from], cells[side / 4].nodes[to]};
}

void CoarseMesh::add_cell(const std::array<Index, 4>& corners) {
  const auto [a, b, c, d] = corners;
  cells.push_back(
      {corners, CellMap({nodes[a], nodes[b], nodes[c], nodes[d]}), std::ssize(cells) + 1});
}

void CoarseMesh::connect() {
  if (cells.empty()) throw InputError("the mesh has no cells");
  for (Index cell = 0; cell < std::ssize(cells); ++cell) check_shape(cell);
  find_neighbours(*this);

  tag_boundary();
}

}  // namespace pudwr::detail
