#include "mesh/mesh.hpp"

#include <numeric>
#include <string>

#include "mesh/error.hpp"

namespace pudwr::core {
namespace {

Quadtree checked_roots(const std::vector<Point>& vertices, const std::vector<Corners>& cells) {
  if (cells.empty()) throw InputError("the mesh has no cells");
  std::vector<bool> is_used(vertices.size());
  for (const Corners& cell : cells) {
    std::array<Point, 4> corners;
    for (int c = 0; c < 4; ++c) {
      if (cell[c] < 0 || cell[c] >= std::ssize(vertices)) {
        throw InputError("there is no vertex " + std::to_string(cell[c]));
      }
      is_used[cell[c]] = true;
      corners[c] = vertices[cell[c]];
    }
    // The determinant of a bilinear map is linear, so it is least at a corner.
    for (int c = 0; c < 4; ++c) {
      const MappedPoint mapped = bilinear_map(corners, corner_point(c));
      if (cross(mapped.d_xi, mapped.d_eta) > 0) continue;
      throw InputError(
          "a cell is inverted or not convex; list its vertices as lower left, lower right, upper "
          "left, upper right");
    }
  }
  if (std::ranges::count(is_used, false) > 0) throw InputError("a vertex belongs to no cell");
  return {static_cast<Index>(vertices.size()), cells, find_shared_sides(cells)};
}

}  // namespace

Mesh::Mesh(std::vector<Point> vertices, const std::vector<Corners>& cells)
    : Quadtree(checked_roots(vertices, cells)), positions_(std::move(vertices)) {}

// Refinement keeps the old vertices' numbers. A new vertex is the middle of an edge or of a cell.
Mesh::Mesh(Quadtree tree, std::vector<Point> positions)
    : Quadtree(std::move(tree)), positions_(std::move(positions)) {
  for (auto vertex = static_cast<Index>(positions_.size()); vertex < vertex_count(); ++vertex) {
    const auto [a, b, c, d] = vertex_parents(vertex);
    const Point middle = 0.5 * (position(a) + position(b));
    positions_.push_back(c == no_index ? middle
                                       : 0.5 * (middle + 0.5 * (position(c) + position(d))));
  }
}

Mesh Mesh::refined(const std::vector<std::size_t>& marked) const {
  for (const std::size_t cell : marked) {
    if (cell >= leaves().size()) throw InputError("there is no cell " + std::to_string(cell));
  }
  return {Quadtree::refined(std::vector<Index>(marked.begin(), marked.end())), positions_};
}

Mesh Mesh::refined_everywhere(int times) const {
  if (times <= 0) return *this;
  std::vector<std::size_t> all(cell_count());
  std::iota(all.begin(), all.end(), 0);
  return refined(all).refined_everywhere(times - 1);
}

std::array<Point, 4> Mesh::corners(Index cell) const {
  const auto [a, b, c, d] = leaf(cell).vertices;
  return {position(a), position(b), position(c), position(d)};
}

double Mesh::area() const {
  double total = 0;
  for (Index cell = 0; cell < cell_count(); ++cell) {
    const MappedPoint middle = map(cell, {0.5, 0.5});
    total += cross(middle.d_xi, middle.d_eta);
  }
  return total;
}

// Two small cells lie along the long edge. The hanging node is where the first one's side ends.
std::vector<HangingNode> Mesh::hanging_nodes() const {
  std::vector<HangingNode> nodes;
  for (const Leaf& cell : leaves()) {
    for (int side = 0; side < 4; ++side) {
      if (!cell.hangs(side) || cell.half(side) != 0) continue;
      nodes.push_back({cell.vertices[side_corners[side][1]], governing_edge(cell, side).ends});
    }
  }
  return nodes;
}

Location Mesh::locate(Point point) const {
  for (Index cell = 0; cell < cell_count(); ++cell) {
    // A convex cell holds the point if that is on the left of each side, going counterclockwise.
    const auto is_left_of = [&](Point from, Point to) {
      return cross(to - from, point - from) >= -1e-12 * dot(to - from, to - from);
    };
    const auto [a, b, c, d] = corners(cell);
    if (is_left_of(a, b) && is_left_of(b, d) && is_left_of(d, c) && is_left_of(c, a)) {
      return {cell, invert_map([&](Point reference) { return map(cell, reference); }, point)};
    }
  }
  throw InputError("the point (" + std::to_string(point.x) + ", " + std::to_string(point.y) +
                   ") is outside the mesh");
}

Mesh rectangle(Point lower_left, Point upper_right, int nx, int ny,
               const std::function<bool(Point)>& without) {
  if (nx < 1 || ny < 1) throw InputError("a rectangle needs at least one cell in each direction");
  const auto grid_point = [&](double i, double j) {
    const Point size = upper_right - lower_left;
    return lower_left + Point{size.x * i / nx, size.y * j / ny};
  };
  std::vector<Point> vertices;
  std::vector<Index> numbers(static_cast<std::size_t>(nx + 1) * (ny + 1), no_index);
  const auto vertex = [&](int i, int j) {  // a grid point gets its number when a cell first uses it
    Index& number = numbers[i + (nx + 1) * j];
    if (number == no_index) {
      number = static_cast<Index>(vertices.size());
      vertices.push_back(grid_point(i, j));
    }
    return number;
  };
  std::vector<Corners> cells;
  for (int j = 0; j < ny; ++j) {
    for (int i = 0; i < nx; ++i) {
      if (without && without(grid_point(i + 0.5, j + 0.5))) continue;
      cells.push_back({vertex(i, j), vertex(i + 1, j), vertex(i, j + 1), vertex(i + 1, j + 1)});
    }
  }
  return {vertices, cells};
}

}  // namespace pudwr::core
