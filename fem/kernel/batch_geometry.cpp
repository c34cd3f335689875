#include "fem/kernel/batch_geometry.hpp"

#include <algorithm>

#include "mesh/support/strip.hpp"
#include "mesh/support/unroll.hpp"

namespace pudwr::detail {
namespace {

/// One coordinate of the bilinear maps of four cells, one cell per SIMD lane: origin + along_xi *
/// xi + along_eta * eta + twist * xi * eta.
struct BilinearLanes {
  LaneVector origin{};
  LaneVector along_xi{};
  LaneVector along_eta{};
  LaneVector twist{};

  BilinearLanes derivative(Derivative by) const {
    if (by == Derivative::xi) return {along_xi, LaneVector{}, twist};
    if (by == Derivative::eta) return {along_eta, twist};
    if (by == Derivative::xieta) return {twist};
    return by == Derivative::none ? *this : BilinearLanes{};
  }
};

/// The x and y coordinates of the cells' bilinear maps. For leaves that are refined very deeply
/// into a corner, only the width and height of a rectangle are valid.
std::array<BilinearLanes, 2> bilinear_maps(const Forest& forest, const BatchCells& cells) {
  const std::array leaves{&forest.leaf(cells[0]), &forest.leaf(cells[1]), &forest.leaf(cells[2]),
                          &forest.leaf(cells[3])};
  const auto lanes = [&](auto of) {
    return Lanes{LaneVector{of(*leaves[0]), of(*leaves[1]), of(*leaves[2]), of(*leaves[3])}};
  };
  // Converting a signed integer to double is much faster than converting an unsigned one.
  const auto real = [](std::uint64_t n) {
    return static_cast<double>(static_cast<std::int64_t>(n));
  };
  const LaneVector h = lanes([](const Leaf& leaf) { return width_in_root(leaf); }).v;
  const LaneVector xi = h * lanes([&](const Leaf& leaf) { return real(leaf.x); }).v;
  const LaneVector eta = h * lanes([&](const Leaf& leaf) { return real(leaf.y); }).v;
  const Index root = leaves[0]->root;
  const bool has_one_root =
      leaves[1]->root == root && leaves[2]->root == root && leaves[3]->root == root;
  const auto map_of = [&](double Point::*coordinate) {
    const auto corner = [&](int k) {
      const auto of = [&](const Leaf& leaf) {
        return forest.coarse().cells[leaf.root].map.corners()[k].*coordinate;
      };
      return has_one_root ? Lanes{of(*leaves[0]) - LaneVector{}} : lanes(of);
    };
    const LaneVector origin = corner(0).v;
    const LaneVector along_xi = corner(1).v - origin;
    const LaneVector along_eta = corner(2).v - origin;
    const LaneVector twist = corner(3).v - corner(2).v - along_xi;
    return BilinearLanes{origin + xi * along_xi + eta * along_eta + xi * eta * twist,
                         h * (along_xi + eta * twist), h * (along_eta + xi * twist), h * h * twist};
  };
  return {map_of(&Point::x), map_of(&Point::y)};
}

/// A second derivative of the cell map, by central differences of the coarse cell's Jacobian. It is
/// accurate to about ten digits.
Point second_derivative(const Forest& forest, const Leaf& leaf, Point reference, Derivative by) {
  constexpr double step = 1e-5;
  const CellMap& map = forest.coarse().cells[leaf.root].map;
  const Point shift = by == Derivative::xixi ? Point{step, 0} : Point{0, step};
  const auto first = by == Derivative::etaeta ? &MappedPoint::d_eta : &MappedPoint::d_xi;
  const Point at = to_root(leaf, reference);
  return width_in_root(leaf) * width_in_root(leaf) / (2 * step) *
         (map(at + shift).*first - map(at - shift).*first);
}

DenseMatrix places_of_points(const Patch::Group& group) {
  DenseMatrix places(group.point_count(), 2);
  const int width = static_cast<int>(group.points[0].size());
  for (int q = 0; q < places.rows; ++q) {
    places(q, 0) = group.points[0][q % width];
    places(q, 1) = group.points[1][q / width];
  }
  return places;
}

}  // namespace

bool is_cell_size(const Forest& forest, Symbol symbol) {
  return symbol.role == Role::geometry &&
         (symbol.component == size_of_cell ||
          (forest.is_axis_parallel() && symbol.derivative != Derivative::none));
}

[[gnu::noinline]] void BatchGeometry::load_by_map(const Leaf& leaf, int lane,
                                                  Lanes* registers) const {
  thread_local std::vector<MappedPoint> mapped;
  forest_->map_grid(leaf, group_->points, mapped);
  for (const auto& [symbol, offset] : at_points_) {
    const auto coordinate = symbol.component == position_x ? &Point::x : &Point::y;
    Lanes* next = registers + offset;
    if (const auto [in_xi, in_eta] = orders_of(symbol.derivative); in_xi + in_eta < 2) {
      const auto part = in_xi == 1    ? &MappedPoint::d_xi
                        : in_eta == 1 ? &MappedPoint::d_eta
                                      : &MappedPoint::position;
      for (const MappedPoint& point : mapped) (next++)->v[lane] = (point.*part).*coordinate;
      continue;
    }
    for (const double eta : group_->points[1]) {
      for (const double xi : group_->points[0]) {
        (next++)->v[lane] =
            second_derivative(*forest_, leaf, {xi, eta}, symbol.derivative).*coordinate;
      }
    }
  }
}

struct BatchGeometry::Loading {
  template <int Width>
  static void fill(const BilinearLanes& map, const Lanes* __restrict xi, int count,
                   Lanes* __restrict values) {
    using Part = Packed<Width>;
    const auto origin = Part::repeat({map.origin}).v;
    const auto along_xi = Part::repeat({map.along_xi}).v;
    const auto along_eta = Part::repeat({map.along_eta}).v;
    const auto twist = Part::repeat({map.twist}).v;
#pragma GCC unroll 8
    for (int q = 0; q < count; q += Width) {
      const auto eta = Part::load(xi + count + q).v;
      Part{origin + eta * along_eta + Part::load(xi + q).v * (along_xi + eta * twist)}.store(
          values + q);
    }
  }

  template <int Width>
  static void run(const BatchGeometry& geometry, const BatchCells& cells, Lanes* coefficients,
                  Lanes* registers, bool& has_changed) {
    const Forest& forest = *geometry.forest_;
    const auto [x, y] = bilinear_maps(forest, cells);
    for (const auto& [symbol, offset] : geometry.cellwise_) {
      Lanes size{symbol.component == position_x ? x.along_xi : y.along_eta};
      if (symbol.component == size_of_cell) {
        const auto of = [&](int lane) { return forest.size_of(forest.leaf(cells[lane])); };
        size.v = LaneVector{of(0), of(1), of(2), of(3)};
      }
      const auto differs = size.v != coefficients[offset].v;
      if ((differs[0] | differs[1] | differs[2] | differs[3]) == 0) continue;
      coefficients[offset] = size;
      has_changed = true;
    }
    if (geometry.at_points_.empty()) return;
    for (const auto& [symbol, offset] : geometry.at_points_) {
      const BilinearLanes map = symbol.component == position_x ? x.derivative(symbol.derivative)
                                                               : y.derivative(symbol.derivative);
      Lanes* values = registers + offset;
      with_known_length<16>(geometry.stride_, [&](int count) {
        fill<Width>(map, geometry.places_.in_lanes(), count, values);
      });
    }
    for (int lane = 0; !geometry.group_->is_bilinear && lane < lane_count; ++lane) {
      const Leaf& leaf = forest.leaf(cells[lane]);
      if (!has_bilinear_map(forest, leaf)) geometry.load_by_map(leaf, lane, registers);
    }
  }
};

BatchGeometry::BatchGeometry(const Forest& forest, const Patch::Group& group, const Tape& tape,
                             int stride)
    : forest_(&forest), group_(&group), stride_(stride) {
  for (const auto& [node, slot] : tape.cellwise_inputs()) cellwise_.push_back({node->symbol, slot});
  for (const auto& [node, slot] : tape.inputs()) {
    if (node->op == Op::symbol && node->symbol.role == Role::geometry &&
        node->symbol.component != quadrature_weight) {
      at_points_.push_back({node->symbol, slot * stride});
    }
  }
  if (!at_points_.empty()) places_ = LineBasis(places_of_points(group));
  if (at_points_.empty() && cellwise_.empty()) return;
  routine_ =
      Versions<Loading, const BatchGeometry&, const BatchCells&, Lanes*, Lanes*, bool&>::chosen();
}

}  // namespace pudwr::detail
