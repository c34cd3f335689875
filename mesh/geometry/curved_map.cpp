// Cells with curved sides, and the inverse and validity of any map.
#include <algorithm>

#include "mesh/forest/cell_map.hpp"

namespace pudwr::detail {
namespace {

/// A cell is straight if its nodes deviate on average by less than this fraction of its diameter.
/// Mesh generators place the nodes of straight sides with a few digits of noise.
constexpr double straight_cell_noise = 2e-11;
/// A point counts as inside a cell if it is outside by less than `inversion_tolerance` times the
/// cell's size plus `inversion_rounding` times its distance from the origin.
constexpr double inversion_tolerance = 1e-9;
constexpr double inversion_rounding = 1e-15;
constexpr double bubble_rounding = 4e-15;

/// The Lagrange polynomials of evenly spaced nodes, and their derivatives, at one point.
struct EvenLagrange {
  std::array<double, max_geometry_order + 1> value{};
  std::array<double, max_geometry_order + 1> slope{};

  /// The polynomials of the two end nodes are omitted, since the offsets from the chord that they
  /// would multiply are zero.
  EvenLagrange(int order, double t) {
    // Each polynomial is the product over the nodes before its own, times that over the nodes
    // after.
    std::array<double, 2> product{1, 0};  // the product and its derivative
    const auto take = [&](int node, double factor) {
      const double distance = order * t - node;
      product = {product[0] * distance * factor,
                 (product[1] * distance + product[0] * order) * factor};
    };
    for (int i = 1; i < order; ++i) {
      take(i - 1, 1. / i);
      value[i] = product[0];
      slope[i] = product[1];
    }
    product = {1, 0};
    for (int i = order - 1; i > 0; --i) {
      take(i + 1, 1. / (i - order));
      slope[i] = slope[i] * product[0] + value[i] * product[1];
      value[i] *= product[0];
    }
  }
};

/// Whether the point is further than `reach` from the corners' convex hull, in a direction normal
/// to one of the sides' chords.
bool is_beyond_a_chord(const std::array<Point, 4>& corners, Point position, double reach) {
  return std::ranges::any_of(side_corners, [&](const auto& ends) {
    const Point chord = corners[ends[1]] - corners[ends[0]];
    const auto height = [&](int corner) { return cross(chord, position - corners[corner]); };
    const auto [least, most] = std::minmax({height(0), height(1), height(2), height(3)});
    return std::max(least, -most) > reach * std::sqrt(scalar_product(chord, chord));
  });
}

}  // namespace

struct CellMap::Curvature {
  int order = 1;
  /// For each node of a polynomial map: on a side, its offset from the side's chord; inside, its
  /// offset from the transfinite interpolation of the sides.
  std::vector<Point> offsets;
  /// The arcs of each side. Their offsets from the chord add up, and replace the side's `offsets`.
  /// A side that was cut from between two curved sides has two arcs.
  std::array<std::vector<Arc>, 4> arcs;
  double reach = 0;  // a bound on the distance from the bilinear map
                     /// If set, the members above are empty, and this map is the restriction of
                     /// `whole` to a rectangle.
  std::optional<CellMap> whole{};
  Point low{};
  Point size{};
  bool has_bubble = false;  // whether interior nodes have offsets above round-off

  Point in_whole(Point at) const { return {low.x + size.x * at.x, low.y + size.y * at.y}; }
  MappedPoint scaled(const MappedPoint& at) const {
    return {at.position, size.x * at.d_xi, size.y * at.d_eta};
  }
};
CellMap CellMap::interpolating(int order, std::span<const Point> nodes) {
  const int n = order + 1;
  CellMap map({nodes[0], nodes[order], nodes[n * order], nodes[n * n - 1]});
  if (order == 1) return map;
  Curvature curvature{order, {}, {}};
  std::vector<Point>& offsets = curvature.offsets;
  double total = 0;
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < n; ++i) {
      offsets.push_back(nodes[n * j + i] - map({1. * i / order, 1. * j / order}).position);
      total += length(offsets.back());
    }
  }
  if (total <= straight_cell_noise * (n * n - 4) * map.diameter()) return map;
  for (int j = 1; j < order; ++j) {
    for (int i = 1; i < order; ++i) {
      const double xi = 1. * i / order;
      const double eta = 1. * j / order;
      offsets[n * j + i] = offsets[n * j + i] - (1 - xi) * offsets[n * j] -
                           xi * offsets[n * j + order] - (1 - eta) * offsets[i] -
                           eta * offsets[n * order + i];
      curvature.has_bubble =
          curvature.has_bubble ||
          length(offsets[n * j + i]) > bubble_rounding * (length(nodes[0]) + map.diameter());
    }
  }
  double largest = 0;
  for (const Point offset : offsets) largest = std::max(largest, length(offset));
  const double growth =
      order == 2 ? 1 : std::ldexp(1, order - 1);  // a bound on the Lebesgue constant
  curvature.reach = largest * growth * (2 + growth);
  map.curvature_ = std::make_shared<Curvature>(std::move(curvature));
  return map;
}

CellMap CellMap::part(Point low, Point high) const {
  const auto at = [&](double xi, double eta) { return (*this)({xi, eta}).position; };
  CellMap map({at(low.x, low.y), at(high.x, low.y), at(low.x, high.y), at(high.x, high.y)});
  if (!curvature_) return map;
  Curvature curvature;
  for (int side = 0; side < 4; ++side) {
    const auto along = side < 2 ? &Point::y : &Point::x;
    const double across = (side % 2 == 0 ? low : high).*(side < 2 ? &Point::x : &Point::y);
    for (const int source : {side / 2 * 2, side / 2 * 2 + 1}) {
      const double weight = source % 2 == 1 ? across : 1 - across;
      for (const Arc& arc : curvature_->arcs[source]) {
        if (weight == 0) continue;
        curvature.arcs[side].push_back(arc.part(low.*along, high.*along, weight));
        curvature.reach += curvature.arcs[side].back().reach();
      }
    }
  }
  map.curvature_ = std::make_shared<Curvature>(std::move(curvature));
  return map;
}

CellMap CellMap::window(Point low, Point high) const {
  Curvature view{1, {}, {}, 0, *this, low, high - low};
  if (curvature_->whole) {
    view = {1,
            {},
            {},
            0,
            curvature_->whole,
            curvature_->in_whole(low),
            {curvature_->size.x * view.size.x, curvature_->size.y * view.size.y}};
  }
  const auto at = [&](double xi, double eta) {
    return (*this)({std::lerp(low.x, high.x, xi), std::lerp(low.y, high.y, eta)}).position;
  };
  CellMap map({at(0, 0), at(1, 0), at(0, 1), at(1, 1)});
  constexpr int n = 6;
  for (int j = 0; j <= n; ++j) {
    for (int i = 0; i <= n; ++i) {
      view.reach = std::max(view.reach, 2 * length(at(1. * i / n, 1. * j / n) -
                                                   map({1. * i / n, 1. * j / n}).position));
    }
  }
  map.curvature_ = std::make_shared<Curvature>(std::move(view));
  return map;
}

void CellMap::bend_to_arc(int side, const Mesh::Curve& curve) {
  bend(side, Arc(corners_[side_corners[side][0]], corners_[side_corners[side][1]], curve));
}

void CellMap::bend(int side, const Arc& arc) {
  Curvature curvature = curvature_ ? *curvature_ : Curvature{};

  curvature.arcs[side] = {arc};
  curvature.reach += arc.reach();
  curvature_ = std::make_shared<Curvature>(std::move(curvature));
}

Arc::Departure CellMap::departure(int side, double t) const {
  Arc::Departure sum;
  for (const Arc& arc : curvature_->arcs[side]) {
    const auto [offset, derivative] = arc.departure(t);
    sum = {sum.offset + offset, sum.derivative + derivative};
  }
  const int order = curvature_->order;
  if (order == 1 || !curvature_->arcs[side].empty()) return sum;
  const EvenLagrange basis(order, t);
  for (int i = 1; i < order; ++i) {
    const Point offset = curvature_->offsets[node_on_side({order, order}, side, i)];
    sum = {sum.offset + basis.value[i] * offset, sum.derivative + basis.slope[i] * offset};
  }
  return sum;
}

void CellMap::add_bubble(Point reference, MappedPoint& mapped) const {
  const int order = curvature_->order;
  const EvenLagrange in_xi(order, reference.x);
  const EvenLagrange in_eta(order, reference.y);
  for (int j = 1; j < order; ++j) {
    for (int i = 1; i < order; ++i) {
      const Point offset = curvature_->offsets[(order + 1) * j + i];
      mapped.position = mapped.position + in_xi.value[i] * in_eta.value[j] * offset;
      mapped.d_xi = mapped.d_xi + in_xi.slope[i] * in_eta.value[j] * offset;
      mapped.d_eta = mapped.d_eta + in_xi.value[i] * in_eta.slope[j] * offset;
    }
  }
}

CellMap::Departures CellMap::departures(int direction, double t) const {
  const int first_side = direction == 0 ? 2 : 0;
  return {departure(first_side, t), departure(first_side + 1, t)};
}

inline MappedPoint CellMap::blended(MappedPoint mapped, Point reference, const Departures& along_xi,
                                    const Departures& along_eta) {
  const auto add = [&](const Departures& sides, double across, Point& d_along, Point& d_across) {
    const auto& [low, high] = sides;
    mapped.position = mapped.position + (1 - across) * low.offset + across * high.offset;
    d_along = d_along + (1 - across) * low.derivative + across * high.derivative;
    d_across = d_across - low.offset + high.offset;
  };
  add(along_eta, reference.x, mapped.d_eta, mapped.d_xi);
  add(along_xi, reference.y, mapped.d_xi, mapped.d_eta);
  return mapped;
}

MappedPoint CellMap::operator()(Point reference) const {
  if (!curvature_) return bilinear(reference);
  if (const auto& whole = curvature_->whole) {
    return curvature_->scaled((*whole)(curvature_->in_whole(reference)));
  }
  MappedPoint mapped = blended(bilinear(reference), reference, departures(0, reference.x),
                               departures(1, reference.y));
  if (curvature_->has_bubble) add_bubble(reference, mapped);
  return mapped;
}

void CellMap::on_grid(std::span<const double> xis, std::span<const double> etas,
                      std::vector<MappedPoint>& mapped) const {
  if (curvature_ && curvature_->whole) {
    // Sharing `grid` is safe: `whole` is never a restriction, so the recursion does not get here.
    thread_local std::array<std::vector<double>, 2> grid;
    for (std::vector<double>& lines : grid) lines.clear();
    for (const double xi : xis) grid[0].push_back(curvature_->in_whole({xi, 0}).x);
    for (const double eta : etas) grid[1].push_back(curvature_->in_whole({0, eta}).y);
    curvature_->whole->on_grid(grid[0], grid[1],
                               mapped);  // NOLINT(bugprone-unchecked-optional-access)
    for (MappedPoint& point : mapped) point = curvature_->scaled(point);
    return;
  }
  mapped.resize(xis.size() * etas.size());
  MappedPoint* next = mapped.data();
  // A local copy tells the compiler that writing to `mapped` cannot change the corners.
  const std::array<Point, 4> corners = corners_;
  if (!curvature_) {
    for (const double eta : etas) {
      for (const double xi : xis) *next++ = core::bilinear_map(corners, {xi, eta});
    }
    return;
  }
  thread_local std::vector<Departures> along_xi;
  along_xi.clear();
  for (const double xi : xis) along_xi.push_back(departures(0, xi));
  const std::span<const Departures> columns = along_xi;
  for (const double eta : etas) {
    const Departures along_eta = departures(1, eta);
    for (std::size_t i = 0; i < xis.size(); ++i) {
      const Point reference{xis[i], eta};
      *next++ = blended(core::bilinear_map(corners, reference), reference, columns[i], along_eta);
    }
  }
  for (std::size_t k = 0; curvature_->has_bubble && k < mapped.size(); ++k) {
    add_bubble({xis[k % xis.size()], etas[k / xis.size()]}, mapped[k]);
  }
}

Point CellMap::along_side(int side, double t) const {
  const MappedPoint mapped = (*this)(point_on_side(side, t));
  return direction_of_side(side) == 0 ? mapped.d_xi : mapped.d_eta;
}

BoundingBox CellMap::bounds() const {
  BoundingBox box;
  for (const Point corner : corners_) box.add(corner);
  return curvature_ ? box.widened(curvature_->reach) : box;
}

std::optional<Point> CellMap::invert(Point position) const {
  const BoundingBox box = bounds();
  const double margin = inversion_tolerance * (box.size().x + box.size().y) +
                        inversion_rounding * (std::abs(position.x) + std::abs(position.y));
  if (!box.widened(margin).meets({position, position})) return std::nullopt;
  if (curvature_ && is_beyond_a_chord(corners_, position, curvature_->reach + 2 * margin)) {
    return std::nullopt;
  }
  const Point reference = core::invert_map(*this, position);
  // The tolerance scales with the cell's thickness. If it scaled with the diameter, one point could
  // count as inside several thin cells.
  const double thickness = std::min(length(on_side(1, 0.5) - on_side(0, 0.5)),
                                    length(on_side(3, 0.5) - on_side(2, 0.5)));
  const double miss = length((*this)(reference).position - position);
  if (!(miss <= inversion_tolerance * thickness + inversion_rounding * length(position))) {
    return std::nullopt;
  }
  return reference;
}

double CellMap::diameter() const {
  return std::max(length(corners_[3] - corners_[0]), length(corners_[2] - corners_[1]));
}

bool CellMap::is_axis_parallel() const {
  const auto& [a, b, c, d] = corners_;
  return !curvature_ && a.y == b.y && c.y == d.y && a.x == c.x && b.x == d.x;
}

bool CellMap::is_valid() const {
  // The Jacobian determinant is sampled on a grid. For a bilinear map it is linear, so a few points
  // suffice.
  const int n = curvature_ ? std::max(8, 3 * curvature_->order) : 2;
  for (int j = 0; j <= n; ++j) {
    for (int i = 0; i <= n; ++i) {
      const MappedPoint mapped = (*this)({1. * i / n, 1. * j / n});
      const double area = cross(mapped.d_xi, mapped.d_eta);
      if (area >
          1e-11 * std::abs(mapped.d_xi.x * mapped.d_eta.x + mapped.d_xi.y * mapped.d_eta.y)) {
        continue;  // clearly positive
      }
      // A corner may have a straight angle, or be the cusp of arcs whose ends were snapped
      // together.
      const bool at_corner = i % n == 0 && j % n == 0;
      const double least_sine = !at_corner ? 1e-12 : curvature_ ? -1e-7 : -1e-12;
      if (!(area > least_sine * length(mapped.d_xi) * length(mapped.d_eta))) return false;
    }
  }
  return true;
}

}  // namespace pudwr::detail
