#include "mesh/gmsh/element_shape.hpp"

namespace pudwr::detail {
namespace {

using LatticePlace = std::array<int, 2>;

std::map<int, ElementType> all_element_types() {
  using ByOrder = std::array<int, max_geometry_order>;
  constexpr ByOrder lines{1, 8, 26, 27, 28, 62, 63, 64, 65, 66};
  constexpr ByOrder triangles{2, 9, 21, 23, 25, 42, 43, 44, 45, 46};
  constexpr ByOrder hollow_triangles{2, 9, 20, 22, 24, 52, 53, 54, 55, 56};
  constexpr ByOrder squares{3, 10, 36, 37, 38, 47, 48, 49, 50, 51};
  constexpr ByOrder hollow_squares{3, 16, 39, 40, 41, 57, 58, 59, 60, 61};
  std::map<int, ElementType> types{{15, {1, 1, 1}}};
  for (int p = 1; p <= max_geometry_order; ++p) {
    types[lines[p - 1]] = {2, p, p + 1};
    types[triangles[p - 1]] = {3, p, (p + 1) * (p + 2) / 2};
    types[hollow_triangles[p - 1]] = {3, p, 3 * p};
    types[squares[p - 1]] = {4, p, (p + 1) * (p + 1)};
    types[hollow_squares[p - 1]] = {4, p, 4 * p};
  }
  return types;
}

/// Gmsh lists the corners, then each side's nodes, then the inner ones as a smaller element.
std::vector<LatticePlace> lattice_places(int corner_count, int order) {
  std::vector<LatticePlace> places;
  for (int low = 0, size = order; size >= 0; ++low, size -= corner_count == 3 ? 3 : 2) {
    if (size == 0) {
      places.push_back({low, low});
      break;
    }
    const int high = low + size;
    std::vector<LatticePlace> corners{{low, low}, {high, low}, {high, high}, {low, high}};
    if (corner_count == 3) corners.erase(corners.begin() + 2);
    places.insert(places.end(), corners.begin(), corners.end());
    for (int side = 0; side < corner_count; ++side) {
      const auto [i, j] = corners[side];
      const auto [next_i, next_j] = corners[(side + 1) % corner_count];
      for (int k = 1; k < size; ++k) {
        places.push_back({i + k * (next_i - i) / size, j + k * (next_j - j) / size});
      }
    }
  }
  return places;
}

/// The polynomial of degree m that is 0 at 0, 1, ..., m - 1 and 1 at m.
double falling_factor(int m, double t) {
  double product = 1;
  for (int k = 0; k < m; ++k) product *= (t - k) / (k + 1);
  return product;
}

}  // namespace

std::optional<ElementType> element_type(int gmsh_number) {
  static const std::map<int, ElementType> types = all_element_types();
  const auto found = types.find(gmsh_number);
  return found == types.end() ? std::nullopt : std::optional(found->second);
}

ElementShape::ElementShape(const GmshElement& element, const std::vector<Point>& nodes)
    : corner_count_(element.corner_count),
      order_(element.order),
      lattice_(static_cast<std::size_t>(order_ + 1) * (order_ + 1)) {
  std::copy_n(element.nodes.begin(), corner_count_, corners_.begin());
  const bool clockwise =
      cross(nodes[corner(2)] - nodes[corner(0)], nodes[corner(3)] - nodes[corner(1)]) < 0;
  if (clockwise) std::swap(corners_[1], corners_[corner_count_ - 1]);
  const std::vector<LatticePlace> places = lattice_places(corner_count_, order_);
  for (std::size_t k = 0; k < element.nodes.size(); ++k) {
    const auto [i, j] = places[k];
    (clockwise ? at(j, i) : at(i, j)) = nodes[element.nodes[k]];
  }
  if (element.nodes.size() < places.size()) corner_count_ == 3 ? fill_triangle() : fill_square();
  if (corner_count_ == 4) square_ = CellMap::interpolating(order_, lattice_);
}

/// Computes the interior nodes that the file lacks from the sides, by transfinite interpolation.
void ElementShape::fill_square() {
  const int p = order_;
  const CellMap flat({at(0, 0), at(p, 0), at(0, p), at(p, p)});
  for (int j = 1; j < p; ++j) {
    for (int i = 1; i < p; ++i) {
      const double xi = 1. * i / p;
      const double eta = 1. * j / p;
      at(i, j) = (1 - xi) * at(0, j) + xi * at(p, j) + (1 - eta) * at(i, 0) + eta * at(i, p) -
                 flat({xi, eta}).position;
    }
  }
}

/// Computes a triangle's missing interior nodes from its sides. The blend reproduces a quadratic
/// map exactly.
void ElementShape::fill_triangle() {
  const int p = order_;
  const auto flat = [&](int i, int j) {
    return at(0, 0) + 1. * i / p * (at(p, 0) - at(0, 0)) + 1. * j / p * (at(0, p) - at(0, 0));
  };
  const auto bulge = [&](int i, int j) { return at(i, j) - flat(i, j); };
  for (int j = 1; j < p; ++j) {
    for (int i = 1; i + j < p; ++i) {
      const int k = p - i - j;
      // The point is projected onto each side along the two other directions of the lattice.
      const Point sum = 1. * k / (p - i) * bulge(i, 0) + 1. * i / (p - k) * bulge(p - k, 0) +
                        1. * k / (p - j) * bulge(0, j) + 1. * j / (p - k) * bulge(0, p - k) +
                        1. * j / (p - i) * bulge(i, p - i) + 1. * i / (p - j) * bulge(p - j, j);
      at(i, j) = flat(i, j) + 0.5 * sum;
    }
  }
}

Point ElementShape::on_triangle(Point reference) const {
  const auto [x, y] = order_ * reference;
  Point sum;
  for (int j = 0; j <= order_; ++j) {
    for (int i = 0; i + j <= order_; ++i) {
      const double weight = falling_factor(i, x) * falling_factor(j, y) *
                            falling_factor(order_ - i - j, order_ - x - y);
      sum = sum + weight * (at(i, j) - at(0, 0));
    }
  }
  return at(0, 0) + sum;
}

CellMap ElementShape::part_at(int corner) const {
  const int n = corner_count_;
  constexpr std::array<Point, 4> square{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}};
  const auto vertex = [&](int i) { return square[n == 3 && i % 3 == 2 ? 3 : i % n]; };
  const CellMap part({vertex(corner), 0.5 * (vertex(corner) + vertex(corner + 1)),
                      0.5 * (vertex(corner) + vertex(corner + n - 1)),
                      n == 3 ? Point{1. / 3, 1. / 3} : Point{0.5, 0.5}});
  std::vector<Point> grid;  // on a part, the map has the same order in each direction
  for (int j = 0; j <= order_; ++j) {
    for (int i = 0; i <= order_; ++i) {
      const Point reference = part({1. * i / order_, 1. * j / order_}).position;
      grid.push_back(n == 3 ? on_triangle(reference) : square_(reference).position);
    }
  }
  return CellMap::interpolating(order_, grid);
}

}  // namespace pudwr::detail
