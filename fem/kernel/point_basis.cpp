#include "fem/kernel/point_basis.hpp"

#include "fem/kernel/basis_tables.hpp"
#include "mesh/support/strip.hpp"

namespace pudwr::detail {
namespace {

constexpr int longest_basis_strip = 8;
constexpr int most_known_nodes = 6;

/// Storage for the result of the pass along xi: a line of `Points` values for each node along eta.
template <int Points>
struct alignas(2 * sizeof(Lanes)) HalfwayLines {
  std::array<std::array<Lanes, padded_to_lines(Points)>, max_element_degree + 1> of;
};

}  // namespace

// In Evaluation and Integration, each direction has `Nodes` nodes and `Points` points. If `Nodes`
// is 0, the sizes are known only at run time, and one call handles `Points` of the points along xi.
template <int Points, int Nodes>
struct PointBasis::Evaluation {
  template <int Width>
  static void run(const PointBasis& basis, int first, const Lanes* __restrict nodes,
                  Lanes* __restrict at_points) {
    const int columns = Nodes > 0 ? Nodes : basis.nodes_[0];
    const int lines = Nodes > 0 ? Nodes : basis.nodes_[1];
    const int width = Nodes > 0 ? Points : basis.points_[0];
    const int height = Nodes > 0 ? Points : basis.points_[1];
    HalfwayLines<Points> halfway;
    for (const AlongXi& order : std::span(basis.orders_.data(), basis.order_count_)) {
      for (int j = 0; j < lines; ++j) {
        Strip<Points, Width> line;
        for (int i = 0; i < columns; ++i) {
          line.add(nodes[j * columns + i], order.table + i * padded_to_lines(width) + first);
        }
        line.store(halfway.of[j].data());
      }
      for (auto [table, offset] : std::span(order.places.data(), order.count)) {
        Lanes* next = at_points + offset + first;
        for (int q = 0; q < height; ++q, table += lines, next += width) {
          Strip<Points, Width> row;
          for (int j = 0; j < lines; ++j) row.add(table[j], halfway.of[j].data());
          row.store(next);
        }
      }
    }
  }
};

template <int Points, int Nodes>
struct PointBasis::Integration {
  template <int Width>
  static void run(const PointBasis& basis, int first, const Lanes* __restrict at_points,
                  Lanes* __restrict nodes) {
    const int columns = Nodes > 0 ? Nodes : basis.nodes_[0];
    const int lines = Nodes > 0 ? Nodes : basis.nodes_[1];
    const int width = Nodes > 0 ? Points : basis.points_[0];
    const int height = Nodes > 0 ? Points : basis.points_[1];
    // If the sums for all lines of nodes fit in registers, they are computed together, so that each
    // value is loaded only once.
    constexpr bool all_fit = Nodes * Points <= (Width == 1 ? 12 : 42);
    constexpr int together = std::max(1, Nodes * static_cast<int>(all_fit));
    bool adds = Nodes == 0 && first > 0;
    for (const AlongXi& order : std::span(basis.orders_.data(), basis.order_count_)) {
      for (int j = 0; j < lines; j += together) {
        std::array<Strip<Points, Width>, together> sums;
        for (auto [table, offset] : std::span(order.places.data(), order.count)) {
          const Lanes* next = at_points + offset + first;
          for (int q = 0; q < height; ++q, table += lines, next += width) {
#pragma GCC unroll 6
            for (int k = 0; k < together; ++k) sums[k].add(table[j + k], next);
          }
        }
        for (int i = 0; i < columns; ++i) {
#pragma GCC unroll 6
          for (int k = 0; k < together; ++k) {
            Lanes& node = nodes[(j + k) * columns + i];
            const Lanes sum = sums[k].dot(order.table + i * padded_to_lines(width) + first);
            node.v = adds ? node.v + sum.v : sum.v;
          }
        }
      }
      adds = true;
    }
  }
};

// At low degrees, loops of a known length are much faster. They are compiled for the usual rules,
// which have a few more points than nodes.
template <int Points, int Nodes>
PointBasis::Routines PointBasis::routines_for(int first, int points, int nodes) {
  if constexpr (Points > 1) {
    if (points < Points) {
      return routines_for<Points - 1, std::min(Nodes, Points - 1)>(first, points, nodes);
    }
  }
  if constexpr (Nodes > 0) {
    if (nodes != Nodes) return routines_for<Points, Nodes - 1>(first, points, nodes);
  }
  constexpr int known = Nodes * static_cast<int>(Points >= 4);
  return {
      first,
      Versions<Evaluation<Points, known>, const PointBasis&, int, const Lanes*, Lanes*>::chosen(),
      Versions<Integration<Points, known>, const PointBasis&, int, const Lanes*, Lanes*>::chosen()};
}

PointBasis::PointBasis(const Grid& grid, Degrees degrees, std::span<const Place> places)
    : nodes_{degrees[0] + 1, degrees[1] + 1},
      points_{static_cast<int>(grid[0].size()), static_cast<int>(grid[1].size())} {
  const bool is_isotropic = degrees[0] == degrees[1] && grid[0] == grid[1];
  const auto table = [&](int direction, int order) -> const LineBasis& {
    std::shared_ptr<const LineBasis>& known = tables_[is_isotropic ? 0 : direction][order];
    if (!known) known = line_basis(degrees[direction], order, grid[direction]);
    return *known;
  };
  for (int order = 0; order < std::ssize(orders_); ++order) {
    AlongXi& along_xi = orders_[order_count_];
    for (const auto& [derivative, offset] : places) {
      if (orders_of(derivative)[0] != order) continue;
      along_xi.places[along_xi.count++] = {
          table(1, orders_of(derivative)[1]).matrix().entries.data(), offset};
    }
    if (along_xi.count == 0) continue;
    along_xi.table = table(0, order).in_lanes();
    ++order_count_;
  }
  const int length = strip_length(points_[0], longest_basis_strip);
  const bool is_square = nodes_[0] == nodes_[1] && points_[0] == points_[1] && points_[0] <= length;
  const int known = is_square ? nodes_[0] : 0;
  for (int first = 0; first < points_[0]; first += length) {
    strips_.push_back(routines_for<longest_basis_strip, most_known_nodes>(
        first, std::min(length, points_[0] - first), known));
  }
}

}  // namespace pudwr::detail
