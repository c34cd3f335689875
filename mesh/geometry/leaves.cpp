// The geometry of leaves: positions too deep for plain coordinates, and many points at once.
#include <algorithm>
#include <cmath>

#include "mesh/forest/forest.hpp"

namespace pudwr::detail {

std::pair<int, Point> from_nearest_corner(const Leaf& leaf) {
  const std::uint64_t across = leaf.depth < 64 ? std::uint64_t{1} << leaf.depth : 0;
  const int corner = leaf.depth == 0 ? 0 : leaf.child_below(0);
  const auto offset = [&](std::uint64_t position, int is_far) {
    return static_cast<double>(static_cast<std::int64_t>(position - is_far * across));
  };
  return {corner, {offset(leaf.x, corner % 2), offset(leaf.y, corner / 2)}};
}

bool is_deep_in_corner(const Leaf& leaf) {
  // Within 2^-30 of the corner, the root's map is affine to round-off.
  return leaf.depth > 32 &&
         length(from_nearest_corner(leaf).second) < std::ldexp(1., std::min(leaf.depth - 30, 40));
}

void Forest::map_grid(const Leaf& leaf, const std::array<std::vector<double>, 2>& grid,
                      std::vector<MappedPoint>& mapped) const {
  if (is_deep_in_corner(leaf)) {
    mapped.clear();
    for (const double eta : grid[1]) {
      for (const double xi : grid[0]) mapped.push_back(map(leaf, {xi, eta}));
    }
    return;
  }
  thread_local std::array<std::vector<double>, 2> in_root;
  in_root = grid;
  for (double& xi : in_root[0]) xi = to_root(leaf, {xi, 0}).x;
  for (double& eta : in_root[1]) eta = to_root(leaf, {0, eta}).y;
  coarse_->cells[leaf.root].map.on_grid(in_root[0], in_root[1], mapped);
  const double width = width_in_root(leaf);
  for (MappedPoint& point : mapped) {
    point = {point.position, width * point.d_xi, width * point.d_eta};
  }
}

// The area is computed by the 2 x 2 Gauss rule, which is exact for a cell with straight sides.
double Forest::size_of(const Leaf& leaf) const {
  const double gap = 1 / std::sqrt(3.);
  double area = 0;
  for (int corner = 0; corner < 4; ++corner) {
    const MappedPoint mapped = map(leaf, (1 - gap) / 2 * Point{1, 1} + gap * corner_point(corner));
    area += cross(mapped.d_xi, mapped.d_eta) / 4;
  }
  return std::sqrt(area);
}

MappedPoint Forest::map_from_corner(const Leaf& leaf, Point reference) const {
  const CellMap& root_map = coarse_->cells[leaf.root].map;
  const double width = width_in_root(leaf);
  const auto [corner, offset] = from_nearest_corner(leaf);
  const MappedPoint there = root_map(corner_point(corner));
  const Point vertex = root_map.corners()[corner];
  const Point way = offset + reference;
  // A point so close to the vertex that it would round onto it is moved outwards in its own
  // direction, so that conditions such as x < 0.5 still evaluate correctly.
  const double step = std::max(width, std::ldexp(length(vertex) / root_map.diameter(), -42));
  return {vertex + step * (way.x * there.d_xi + way.y * there.d_eta), width * there.d_xi,
          width * there.d_eta};
}

}  // namespace pudwr::detail
