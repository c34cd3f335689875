// The meshes that need no file.
#include "mesh/editing/limits.hpp"
#include "mesh/shapes/polygon.hpp"
#include "pudwr/error.hpp"
#include "pudwr/mesh.hpp"
#include "pudwr/text.hpp"

namespace pudwr {
namespace {

using detail::CoarseMesh;
using detail::Index;

/// Where a disc's inner cells end, on the axes and on the diagonals, relative to the radius. These
/// values give the cells about equal sides and angles.
constexpr double disc_core_on_axis = 0.5;
constexpr double disc_core_on_diagonal = 0.6;

void check_divisions(double intervals_x, double intervals_y, int nx, int ny) {
  if (nx < 1 || ny < 1) throw InputError("a mesh needs at least one cell in each direction");
  detail::check_cell_count(intervals_x * nx * intervals_y * ny);
}

/// nx by ny cells on nodes that are numbered row by row.
CoarseMesh block_of(std::vector<Point> nodes, int nx, int ny, bool upside_down) {
  CoarseMesh mesh;
  mesh.nodes = std::move(nodes);
  for (const char* name :
       {"left", "right", upside_down ? "top" : "bottom", upside_down ? "bottom" : "top"}) {
    mesh.tags.push_back({detail::Tag::Kind::lines, name, "", {}});
  }
  for (Index cell = 0; cell < nx * ny; ++cell) {
    const Index i = cell % nx;
    const Index j = cell / nx;
    mesh.add_cell({cell + j, cell + j + 1, cell + j + nx + 1, cell + j + nx + 2});
    const std::array outermost{i == 0, i == nx - 1, j == 0, j == ny - 1};
    for (int side = 0; side < 4; ++side) {
      if (outermost[side]) mesh.tags[side].members.push_back(detail::side_index(cell, side));
    }
  }
  return mesh;
}

std::vector<double> divided_lines(const std::vector<double>& lines, int parts,
                                  const std::string& axis) {
  std::vector<double> all{lines[0]};
  for (std::size_t i = 1; i < lines.size(); ++i) {
    if (!(lines[i - 1] < lines[i])) {
      throw InputError("the grid lines in " + axis + " must ascend, but " +
                       to_exact_text(lines[i]) + " follows " + to_exact_text(lines[i - 1]));
    }
    for (int k = 1; k <= parts; ++k) {
      all.push_back(std::lerp(lines[i - 1], lines[i], 1. * k / parts));
    }
  }
  return all;
}

}  // namespace

Mesh Mesh::rectangle(Point lower_left, Point upper_right, int nx, int ny) {
  const auto [x0, y0] = lower_left;
  const auto [x1, y1] = upper_right;
  detail::check_rectangle(lower_left, upper_right);
  return quadrilateral({{{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}}}, nx, ny);
}

Mesh Mesh::quadrilateral(const std::array<Point, 4>& corners, int nx, int ny) {
  check_divisions(1, 1, nx, ny);
  const auto& [a, b, c, d] = corners;
  const bool clockwise = detail::cross(c - a, d - b) < 0;
  const detail::CellMap whole(clockwise ? std::array{d, c, a, b} : std::array{a, b, d, c});
  std::vector<Point> nodes;
  for (int j = 0; j <= ny; ++j) {
    for (int i = 0; i <= nx; ++i) nodes.push_back(whole({1. * i / nx, 1. * j / ny}).position);
  }
  CoarseMesh mesh = block_of(std::move(nodes), nx, ny, clockwise);
  const std::array<Point, 4>& at = whole.corners();
  mesh.outline = std::make_shared<detail::Outline>(detail::Outline{
      detail::Outline::Kind::block,
      {{mesh.tags[2].name, at[0]}, {"right", at[1]}, {mesh.tags[3].name, at[3]}, {"left", at[2]}},
      nx,
      ny});
  mesh.connect();
  return Mesh(std::move(mesh));
}

Mesh Mesh::grid(const std::vector<double>& x, const std::vector<double>& y, int nx, int ny) {
  if (x.size() < 2 || y.size() < 2) {
    throw InputError("a grid needs at least two lines in each direction");
  }
  check_divisions(static_cast<double>(x.size() - 1), static_cast<double>(y.size() - 1), nx, ny);
  const std::vector<double> columns = divided_lines(x, nx, "x");
  const std::vector<double> rows = divided_lines(y, ny, "y");
  std::vector<Point> nodes;
  for (const double row : rows) {
    for (const double column : columns) nodes.push_back({column, row});
  }
  CoarseMesh mesh = block_of(std::move(nodes), static_cast<int>(columns.size() - 1),
                             static_cast<int>(rows.size() - 1), false);
  mesh.connect();
  return Mesh(std::move(mesh));
}

Mesh Mesh::polygon(const std::vector<Point>& corners, const std::vector<Curve>& curves) {
  detail::Outline outline = detail::polygon_outline(corners);
  for (const Curve& curve : curves) {
    if (outline.sides_called(curve.tag).empty()) {
      throw InputError("unknown tag " + quote(curve.tag) + "; the polygon has side1 to " +
                       outline.sides.back().name);
    }
    outline.bend(curve);
  }
  return Mesh(detail::mesh_polygon(outline));
}

Mesh Mesh::disc(Point centre, double radius) {
  const Curve rim{"boundary", centre, radius, radius};
  detail::check_curve(rim);
  constexpr double h = std::numbers::sqrt2 / 2;
  constexpr std::array<Point, 8> rays{
      {{1, 0}, {h, h}, {0, 1}, {-h, h}, {-1, 0}, {-h, -h}, {0, -1}, {h, -h}}};
  CoarseMesh mesh;
  mesh.nodes.push_back(centre);
  for (int k = 0; k < 8; ++k) {
    const double core = k % 2 == 0 ? disc_core_on_axis : disc_core_on_diagonal;
    mesh.nodes.push_back(centre + core * radius * rays[k]);
    mesh.nodes.push_back(centre + radius * rays[k]);
  }
  const auto inner = [](int k) { return 1 + 2 * (k % 8); };
  for (int k = 0; k < 8; ++k) {
    if (k % 2 == 0) mesh.add_cell({0, inner(k), inner(k + 2), inner(k + 1)});
    mesh.add_cell({inner(k), inner(k) + 1, inner(k + 1), inner(k + 1) + 1});
    mesh.cells.back().map.bend_to_arc(1, rim);
  }
  mesh.connect();
  return Mesh(std::move(mesh));
}

}  // namespace pudwr
