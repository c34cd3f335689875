#include "fem/data/unseen.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "fem/data/formula.hpp"
#include "fem/form/traversal.hpp"
#include "fem/hp/tables.hpp"
#include "mesh/support/parallel.hpp"

namespace pudwr::detail {
namespace {

/// A value counts as missed by the quadrature if its distance from the range of the cell's samples
/// exceeds that range's width plus this fraction of the range over the whole mesh.
constexpr double mattering_share_of_spread = 1e-4;
constexpr int most_boxes_in_a_cell = 100;
/// Cells at this refinement depth or deeper are not searched, since a pole would count as missed on
/// every mesh. The error estimator takes over there.
constexpr int deepest_search = 20;

std::vector<SymbolicExpression> data_in(const SymbolicExpression& integrand) {
  const SymbolicExpression plain =
      rewrite(integrand, uses_role(Role::geometry),
              [](const SymbolicExpression&, const SymbolicExpression& node) {
                return node->op == Op::data ? node->arguments[0] : node;
              });
  std::vector<SymbolicExpression> parts = postorder(plain, uses_functions);
  std::erase_if(parts, [](const SymbolicExpression& part) {
    return part.uses(uses_functions) || part->arguments.empty();
  });
  // A small peak on a large slope stays within the sum's range, so a few summands are searched too.
  constexpr std::size_t most_summands = 4;
  const auto is_sum = [](const SymbolicExpression& node) {
    return node->op == Op::add || node->op == Op::subtract;
  };
  for (const SymbolicExpression& part : std::vector(parts)) {
    std::vector<SymbolicExpression> summands = postorder({&part, 1}, is_sum);
    std::erase_if(summands, is_sum);
    if (!is_sum(part) || summands.size() > most_summands) continue;
    std::ranges::copy_if(summands, std::back_inserter(parts),
                         [](const SymbolicExpression& one) { return !one->arguments.empty(); });
  }
  return parts;
}

struct Samples {
  Interval range{HUGE_VAL, -HUGE_VAL};
  bool has_pole = false;

  void add(const std::vector<double>& values) {
    for (const double value : values) {
      has_pole = has_pole || !std::isfinite(value);
      if (std::isfinite(value)) range = {std::min(range.low, value), std::max(range.high, value)};
    }
  }
};

/// The formula's values on a grid over a box. On a side, the box has zero width.
std::vector<double> values_on(const Formula& formula, const CellView& view, const BoundingBox& box,
                              const std::vector<double>& places) {
  std::vector<Point> points;
  for (const double eta : places) {
    for (const double xi : places) {
      points.push_back(
          {std::lerp(box.low.x, box.high.x, xi), std::lerp(box.low.y, box.high.y, eta)});
    }
  }
  std::vector<double> values;
  formula.sample(view, points, values);
  return values;
}

/// Samples the formula in ever smaller boxes on which it is unresolved. The boxes that can
/// contribute most come first, so that one broad feature does not use up the limit on boxes.
Samples search(const Formula& formula, const CellView& view, const BoundingBox& whole,
               bool counts_jumps) {
  Samples found;
  std::multimap<double, BoundingBox, std::greater<>> boxes;
  const auto add = [&](const BoundingBox& box) {
    const Enclosure on_box = formula.on(view, box.low, box.high);
    const double room = (on_box.range.high - on_box.range.low) * length(box.size());
    if (on_box.is_steep || on_box.is_singular || (counts_jumps && on_box.cut_count > 0)) {
      boxes.emplace(std::isnan(room) ? HUGE_VAL : room, box);
    }
  };
  add(whole);
  for (int count = 0; !boxes.empty() && count < most_boxes_in_a_cell; ++count) {
    const auto [low, high] = boxes.extract(boxes.begin()).mapped();
    const Point half = 0.5 * (high - low);
    for (int child = 0; child < 4; ++child) {
      if ((child % 2 == 1 && half.x == 0) || (child >= 2 && half.y == 0)) continue;
      const Point corner =
          low + Point{corner_point(child).x * half.x, corner_point(child).y * half.y};
      found.add(values_on(formula, view, {corner, corner + half}, {0.25, 0.75}));
      add({corner, corner + half});
    }
  }
  return found;
}

void add_unseen_cells(const Formula& formula, const Measure& measure, const Forest& forest,
                      int points, bool counts_jumps, std::set<Index>& cells) {
  const std::vector<Piece> pieces = pieces_of(measure, forest);
  std::vector<std::vector<double>> lobatto_points;  // by extra degree
  for (int extra = 0; extra <= forest.max_extra_degree(); ++extra) {
    lobatto_points.push_back(gauss_lobatto_points(points + extra));
  }
  // For each cell: the samples at Gauss-Lobatto points, at Gauss points, and from the search. A
  // cell is reported if either rule misses a peak that the search finds. One rule alone could hit a
  // narrow peak by chance, and make it look resolved.
  std::vector<std::array<Samples, 3>> samples(pieces.size());
  parallel_for(std::ssize(pieces), [&](std::int64_t i) {
    const Leaf& leaf = forest.leaf(pieces[i].cell);
    const int side = measure.kind == Measure::Kind::sides ? pieces[i].part : -1;
    const CellView view(forest, leaf, side, 0);
    const BoundingBox whole{side < 0 ? Point{0, 0} : point_on_side(side, 0),
                            side < 0 ? Point{1, 1} : point_on_side(side, 1)};
    // A cell that resolves the formula hides nothing, and only adds a value to the whole range.
    if (formula.on(view, whole.low, whole.high).is_resolved()) {
      return samples[i][0].add(values_on(formula, view, whole, {0.5}));
    }
    samples[i][0].add(
        values_on(formula, view, whole, lobatto_points[forest.max_extra_degree(pieces[i].cell)]));
    samples[i][1].add(
        values_on(formula, view, whole,
                  gauss_rule(points + forest.max_extra_degree(pieces[i].cell) - 1).points));
    if (leaf.depth < deepest_search && !samples[i][0].has_pole) {
      samples[i][2] = search(formula, view, whole, counts_jumps);
    }
  });
  Samples all;
  for (const auto& sets : samples) {
    for (const Samples& set : sets) all.add({set.range.low, set.range.high});
  }
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const Interval found = samples[i][2].range;
    for (const Interval seen : {samples[i][0].range, samples[i][1].range}) {
      const double margin =
          seen.high - seen.low + mattering_share_of_spread * (all.range.high - all.range.low);
      if (found.high > seen.high + margin || found.low < seen.low - margin) {
        cells.insert(pieces[i].cell);
      }
    }
  }
}

}  // namespace

std::vector<Index> cells_with_missed_data(const std::vector<Form::Term>& terms,
                                          const Forest& forest, int points, bool counts_jumps) {
  std::set<Index> cells;
  for (const auto& [measure, integrand] : terms) {
    if (measure.kind != Measure::Kind::cells && measure.kind != Measure::Kind::sides) continue;
    for (const SymbolicExpression& data : data_in(integrand)) {
      add_unseen_cells(Formula(data), measure, forest, points, counts_jumps, cells);
    }
  }
  return {cells.begin(), cells.end()};
}

}  // namespace pudwr::detail
