#include "fem/kernel/batch_geometry.hpp"

#include <algorithm>

namespace pudwr::detail {
namespace {

/// One coordinate of four bilinear maps: origin + along_xi xi + along_eta eta + twist xi eta.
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

std::array<BilinearLanes, 2> bilinear_maps(const Forest& forest,
                                           const std::array<Index, lane_count>& cells) {
  std::array<const std::array<Point, 4>*, lane_count> corners;
  std::array<Point, lane_count> start;
  std::array<double, lane_count> width;
  for (int lane = 0; lane < lane_count; ++lane) {
    const Leaf& leaf = forest.leaf(cells[lane]);
    corners[lane] = &forest.coarse().cells[leaf.root].map.corners();
    start[lane] = to_root(leaf, {0, 0});
    width[lane] = width_in_root(leaf);
  }
  const auto lanes = [](auto of) { return Lanes{LaneVector{of(0), of(1), of(2), of(3)}}; };
  const LaneVector xi = lanes([&](int lane) { return start[lane].x; }).v;
  const LaneVector eta = lanes([&](int lane) { return start[lane].y; }).v;
  const LaneVector h = lanes([&](int lane) { return width[lane]; }).v;
  const bool has_one_root = std::ranges::count(corners, corners[0]) == lane_count;
  const auto map_of = [&](double Point::*coordinate) {
    const auto corner = [&](int k) {
      if (has_one_root) return Lanes{LaneVector{} + (*corners[0])[k].*coordinate};
      return lanes([&](int lane) { return (*corners[lane])[k].*coordinate; });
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

/// Computed by central differences of the coarse cell's Jacobian, to about ten digits.
Point second_derivative(const Forest& forest, const Leaf& leaf, Point reference, Derivative by) {
  constexpr double step = 1e-5;
  const CellMap& map = forest.coarse().cells[leaf.root].map;
  const Point shift = by == Derivative::xixi ? Point{step, 0} : Point{0, step};
  const auto first = by == Derivative::etaeta ? &MappedPoint::d_eta : &MappedPoint::d_xi;
  const Point at = to_root(leaf, reference);
  return width_in_root(leaf) * width_in_root(leaf) / (2 * step) *
         (map(at + shift).*first - map(at - shift).*first);
}

[[gnu::noinline]] void load_by_map(const Forest& forest, const Patch::Group& group,
                                   const Leaf& leaf, int lane, std::span<const Tape::Input> inputs,
                                   Lanes* registers) {
  thread_local std::vector<MappedPoint> mapped;
  forest.map_grid(leaf, group.points, mapped);
  for (const auto& [node, slot] : inputs) {
    const auto [role, component, derivative] = node->symbol;
    if (component >= quadrature_weight) continue;
    const auto coordinate = component == position_x ? &Point::x : &Point::y;
    Lanes* next = registers + slot * group.point_count();
    if (const auto [in_xi, in_eta] = orders_of(derivative); in_xi + in_eta < 2) {
      const auto part = in_xi == 1    ? &MappedPoint::d_xi
                        : in_eta == 1 ? &MappedPoint::d_eta
                                      : &MappedPoint::position;
      for (const MappedPoint& point : mapped) (next++)->v[lane] = (point.*part).*coordinate;
      continue;
    }
    for (const double eta : group.points[1]) {
      for (const double xi : group.points[0]) {
        (next++)->v[lane] = second_derivative(forest, leaf, {xi, eta}, derivative).*coordinate;
      }
    }
  }
}

}  // namespace

PUDWR_VECTORISED void load_geometry(const Forest& forest, const Patch::Group& group,
                                    const std::array<Index, lane_count>& cells,
                                    std::span<const Tape::Input> inputs, Lanes* registers) {
  const std::array<BilinearLanes, 2> maps = bilinear_maps(forest, cells);
  for (const auto& [node, slot] : inputs) {
    Lanes* next = registers + slot * group.point_count();
    if (node->symbol.component == quadrature_weight) {
      for (const double weight : group.weights) (next++)->v = LaneVector{} + weight;
    } else if (node->symbol.component == size_of_cell) {
      for (int lane = 0; lane < lane_count; ++lane) {
        next->v[lane] = forest.size_of(forest.leaf(cells[lane]));
      }
      std::fill_n(next + 1, group.point_count() - 1, *next);
    } else {
      const BilinearLanes map = maps[node->symbol.component].derivative(node->symbol.derivative);
      for (const double eta : group.points[1]) {
        const LaneVector start = map.origin + eta * map.along_eta;
        const LaneVector slope = map.along_xi + eta * map.twist;
        for (const double xi : group.points[0]) (next++)->v = start + xi * slope;
      }
    }
  }
  for (int lane = 0; lane < lane_count; ++lane) {
    const Leaf& leaf = forest.leaf(cells[lane]);
    if (forest.coarse().cells[leaf.root].map.is_curved() || is_deep_in_corner(leaf)) {
      load_by_map(forest, group, leaf, lane, inputs, registers);
    }
  }
}

}  // namespace pudwr::detail
