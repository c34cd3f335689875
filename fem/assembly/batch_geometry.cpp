#include "fem/assembly/batch_geometry.hpp"

#include <cmath>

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
  std::array<BilinearLanes, 2> maps;
  for (int lane = 0; lane < lane_count; ++lane) {
    const Leaf& leaf = forest.leaf(cells[lane]);
    const auto& [a, b, c, d] = forest.coarse().cells[leaf.root].map.corners();
    const auto [xi, eta] = leaf.to_root({0, 0});
    const double h = leaf.width();
    const auto set = [&, xi = xi, eta = eta](BilinearLanes& map, double origin, double b_a,
                                             double c_a, double d_c) {
      const double twist = d_c - b_a;
      map.origin[lane] = origin + xi * b_a + eta * c_a + xi * eta * twist;
      map.along_xi[lane] = h * (b_a + eta * twist);
      map.along_eta[lane] = h * (c_a + xi * twist);
      map.twist[lane] = h * h * twist;
    };
    set(maps[0], a.x, b.x - a.x, c.x - a.x, d.x - c.x);
    set(maps[1], a.y, b.y - a.y, c.y - a.y, d.y - c.y);
  }
  return maps;
}

/// By central differences of the root's Jacobian, which leave ten digits.
Point second_derivative(const Forest& forest, const Leaf& leaf, Point reference, Derivative by) {
  constexpr double step = 1e-5;
  const CellMap& map = forest.coarse().cells[leaf.root].map;
  const Point shift = by == Derivative::xixi ? Point{step, 0} : Point{0, step};
  const auto first = by == Derivative::etaeta ? &MappedPoint::d_eta : &MappedPoint::d_xi;
  const Point at = leaf.to_root(reference);
  return leaf.width() * leaf.width() / (2 * step) *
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
    if (forest.coarse().cells[leaf.root].map.is_curved() || leaf.is_deep_in_corner()) {
      load_by_map(forest, group, leaf, lane, inputs, registers);
    }
  }
}

}  // namespace pudwr::detail
