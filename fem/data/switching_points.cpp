#include "fem/data/switching_points.hpp"

#include <algorithm>

#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

void find_switches(const EnclosureProgram& program, Interval range, double resolution, int& budget,
                   std::vector<double>& points) {
  if (--budget < 0 || program({range, range}).cut_count == 0) return;
  const double middle = range.low + (range.high - range.low) / 2;
  if (range.high - range.low <= resolution || middle <= range.low || middle >= range.high) {
    points.push_back(middle);
    return;
  }
  find_switches(program, {range.low, middle}, resolution, budget, points);
  // Intervals are treated as open, so a switch exactly at the midpoint is tested separately.
  const Interval around{middle - resolution, middle + resolution};
  if (program({around, around}).cut_count > 0) points.push_back(middle);
  find_switches(program, {middle, range.high}, resolution, budget, points);
}

}  // namespace

std::vector<double> switching_points(const SymbolicExpression& formula, Interval range) {
  // Limit the number of intervals that bisection examines. Each row of a table needs about 100.
  std::size_t rows = 0;
  for (const SymbolicExpression& node : postorder(formula)) {
    if (node->op == Op::table) rows += node->table->rows.size();
  }
  int budget = 400'000 + 150 * static_cast<int>(std::min<std::size_t>(rows, 100'000));
  std::vector<double> points;
  find_switches(EnclosureProgram(formula), range, 2e-16 * std::max(-range.low, range.high), budget,
                points);
  return points;
}

}  // namespace pudwr::detail
