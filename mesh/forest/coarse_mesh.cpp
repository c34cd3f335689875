#include "mesh/forest/coarse_mesh.hpp"

#include <algorithm>
#include <numeric>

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
  std::vector<Index> all(cells.size());
  std::iota(all.begin(), all.end(), 0);
  connect_among(all);
  tag_boundary();
}

void CoarseMesh::connect_among(std::span<const Index> chosen) {
  std::vector<core::Corners> corners;
  for (const Index cell : chosen) {
    check_shape(cell);
    corners.push_back(cells[cell].nodes);
  }
  opposite.assign(4 * cells.size(), no_index);
  for (const auto& [first, second, reversed] : core::find_shared_sides(corners)) {
    const Index a = side_index(chosen[first / 4], first % 4);
    const Index b = side_index(chosen[second / 4], second % 4);
    if (!on_boundary(a) || ascends(*this, a) == ascends(*this, b)) {
      throw InputError(describe_cell(b / 4) + " and " + describe_cell(a / 4) +
                       " overlap: one is inverted, or two surfaces cover the same area. "
                       "Mesh the domain again, with smaller cells there");
    }
    opposite[a] = b;
    opposite[b] = a;
  }
}

}  // namespace pudwr::detail
