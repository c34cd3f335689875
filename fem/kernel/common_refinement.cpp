#include "fem/kernel/common_refinement.hpp"

#include <algorithm>
#include <cmath>

#include "fem/hp/tables.hpp"

namespace pudwr::detail {
namespace {

bool lives_on(const ComponentSpace& component, const Leaf& leaf) {
  const std::vector<Index>& roots = component.support.members;
  return roots.empty() || std::ranges::binary_search(roots, leaf.root);
}

double share_of(const CellPart& part) {
  return (part.high.x - part.low.x) * (part.high.y - part.low.y);
}

std::vector<double> points_across(const CellPart& part, int direction, int order) {
  std::vector<double> points = gauss_rule(order).points;
  for (double& s : points) s = direction == 0 ? part.at({s, 0}).x : part.at({0, s}).y;
  return points;
}

}  // namespace

CommonRefinement::CommonRefinement(const CutForest& first, const CutForest& second, int points)
    : forests_{first.forest, second.forest} {
  for (const std::array<CellPart, 2>& parts : overlaps_of(first, second)) add_piece(parts, points);
}

void CommonRefinement::add_piece(const std::array<CellPart, 2>& parts, int points) {
  const std::array leaves{forests_[0]->leaf(parts[0].root), forests_[1]->leaf(parts[1].root)};
  const Degrees extra = higher_of(forests_[0]->extra_degrees(parts[0].root),
                                  forests_[1]->extra_degrees(parts[1].root));
  const std::array orders{points + extra[0], points + extra[1]};
  pieces_.push_back({parts, orders, weights_.size()});
  const int smaller = share_of(parts[0]) >= share_of(parts[1]) ? 0 : 1;
  const CellPart& part = parts[smaller];
  std::vector<MappedPoint> mapped;
  forests_[smaller]->map_grid(
      leaves[smaller], {points_across(part, 0, orders[0]), points_across(part, 1, orders[1])},
      mapped);
  auto at = mapped.begin();
  for (const double along_eta : gauss_rule(orders[1]).weights) {
    for (const double along_xi : gauss_rule(orders[0]).weights) {
      weights_.push_back(along_xi * along_eta * share_of(part) *
                         std::abs(cross(at->d_xi, at->d_eta)));
      ++at;
    }
  }
}

const std::array<DenseMatrix, 2>& CommonRefinement::basis_on(const Piece& piece,
                                                             const CellPart& part, Degrees degrees,
                                                             int direction) const {
  const auto coordinate = direction == 0 ? &Point::x : &Point::y;
  const int order = piece.orders[direction];
  const auto [entry, is_new] =
      tables_.try_emplace({degrees[direction], order, part.low.*coordinate, part.high.*coordinate});
  if (is_new) {
    const DenseMatrix table =
        basis_values(degrees[direction], points_across(part, direction, order));
    entry->second = {table, table.transposed()};
  }
  return entry->second;
}

CommonRefinement::Values CommonRefinement::values_of(const Space& space, ConstView function) const {
  Values values(space.component_count(), Vector(weights_.size()));
  Vector local(space.most_nodes());
  for (const Piece& piece : pieces_) {
    const CellPart& part = part_of(piece, space);
    const Layout& layout = space.layout(part.root);
    space.gather(part.root, function, local.data());
    for (int c = 0; c < space.component_count(); ++c) {
      if (!lives_on(space.components()[c], space.forest().leaf(part.root))) continue;
      apply_tables(basis_on(piece, part, layout.degrees[c], 0)[0],
                   basis_on(piece, part, layout.degrees[c], 1)[0], &local[layout.first_nodes[c]],
                   &values[c][piece.first_point]);
    }
  }
  return values;
}

Vector CommonRefinement::tested(const Space& space, const Values& values) const {
  Vector result(space.size());
  Vector weighted;
  Vector local;
  for (const Piece& piece : pieces_) {
    const CellPart& part = part_of(piece, space);
    const Layout& layout = space.layout(part.root);
    local.assign(layout.size(), 0);
    for (int c = 0; c < space.component_count(); ++c) {
      if (!lives_on(space.components()[c], space.forest().leaf(part.root))) continue;
      weighted.resize(piece.orders[0] * piece.orders[1]);
      for (std::size_t q = 0; q < weighted.size(); ++q) {
        weighted[q] = weights_[piece.first_point + q] * values[c][piece.first_point + q];
      }
      apply_tables(basis_on(piece, part, layout.degrees[c], 0)[1],
                   basis_on(piece, part, layout.degrees[c], 1)[1], weighted.data(),
                   &local[layout.first_nodes[c]]);
    }
    space.scatter(part.root, local.data(), result);
  }
  return result;
}

}  // namespace pudwr::detail
