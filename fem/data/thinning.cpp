#include "fem/data/thinning.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fem/data/enclosure.hpp"
#include "fem/form/traversal.hpp"
#include "fem/hp/tables.hpp"
#include "mesh/support/small_matrix.hpp"

namespace pudwr::detail {
namespace {

using Rows = std::span<const std::array<double, 2>>;

/// A table with fewer rows than `fewest_rows`, or a run shorter than `shortest_run`, is not
/// thinned.
constexpr std::size_t fewest_rows = 500;
constexpr std::size_t shortest_run = 16;
constexpr int terms_of_a_bend = 7;
/// A range of rows is halved until its fit is `spare_factor` times better than the tolerance, or
/// within both the tolerance and `fit_over_noise` times the noise of the rows.
constexpr double spare_factor = 100;
constexpr double fit_over_noise = 4;

/// The largest distance of a row's value from the line through its two neighbours, and that row's
/// index.
std::pair<double, std::size_t> sharpest_kink(Rows rows) {
  std::pair<double, std::size_t> sharpest{0, rows.size() / 2};
  for (std::size_t i = 1; i + 1 < rows.size(); ++i) {
    const double share = (rows[i][0] - rows[i - 1][0]) / (rows[i + 1][0] - rows[i - 1][0]);
    const double gap = std::abs(rows[i][1] - std::lerp(rows[i - 1][1], rows[i + 1][1], share));
    if (gap > sharpest.first) sharpest = {gap, i};
  }
  return sharpest;
}

/// The coefficients of the polynomial (see LookupTable::bends) that is added to the straight line
/// from the first row to the last, so that the sum has the same low-order moments as the table. The
/// remaining difference is nearly orthogonal to a smooth adjoint, and so hardly affects a goal.
std::vector<double> bend_of(Rows rows) {
  constexpr int n = terms_of_a_bend;
  const double width = rows.back()[0] - rows[0][0];
  const QuadratureRule& rule = gauss_rule(n + 1);
  Vector moments(n);
  for (std::size_t i = 1; i < rows.size(); ++i) {
    for (int q = 0; q < rule.point_count; ++q) {
      const double s = (std::lerp(rows[i - 1][0], rows[i][0], rule.points[q]) - rows[0][0]) / width;
      double term = (std::lerp(rows[i - 1][1], rows[i][1], rule.points[q]) -
                     std::lerp(rows[0][1], rows.back()[1], s)) *
                    rule.weights[q] * (rows[i][0] - rows[i - 1][0]) / width;
      for (double& moment : moments) moment += std::exchange(term, term * (2 * s - 1));
    }
  }
  SmallMatrix of_bubbles(n, Vector(n));  // the moments of the bubble functions
  for (int j = 0; j < n; ++j) {
    for (int k = j % 2; k < n; k += 2) of_bubbles[j][k] = 0.5 / ((j + k + 1) * (j + k + 3));
  }
  std::vector<double> bend;
  for (const Vector& row : inverse_of(of_bubbles).value_or(SmallMatrix())) {
    bend.push_back(dot_product(row, moments));
  }
  return bend;
}

double deviation_from(Rows rows, const std::vector<double>& bend) {
  const LookupTable fit{"", {rows[0], rows.back()}, {bend}};
  double largest = 0;
  for (std::size_t i = 1; i < rows.size(); ++i) {
    for (const double share : {0.5, 1.}) {
      const double x = std::lerp(rows[i - 1][0], rows[i][0], share);
      const double y = std::lerp(rows[i - 1][1], rows[i][1], share);
      largest = std::max(largest, std::abs(fit.read(LookupTable::value, x) - y));
    }
  }
  return largest;
}

Interval values_of(Rows rows) {
  const auto [low, high] = std::ranges::minmax(rows, {}, [](const auto& row) { return row[1]; });
  return {low[1], high[1]};
}

class Thinner {
 public:
  Thinner(const LookupTable& table, double tolerance, bool is_load)
      : result{{table.name, {table.rows[0]}}}, tolerance_(tolerance), is_load_(is_load) {
    const auto [low, high] = values_of(table.rows);
    spread_ = high - low;
    add(table.rows, 0);
  }

  ThinnedTable result;

 private:
  void add(Rows rows, int cuts_at_kinks) {
    const auto [low, high] = values_of(rows);
    if (rows.size() < shortest_run && low < high) {
      for (const auto& row : rows.subspan(1)) add_piece(row, {});
      return;
    }
    // The scale is at most the table's range, so that a large offset, as of a temperature in
    // Kelvin, does not loosen the tolerance.
    const double size = is_load_ ? spread_ : std::min(spread_, std::max(-low, high));
    const double allowed = tolerance_ * size;
    const auto [kink, row] = sharpest_kink(rows);
    if (kink <= fit_over_noise * allowed) {
      std::vector<double> bend = low < high ? bend_of(rows) : std::vector<double>();
      const double deviation = deviation_from(rows, bend);
      if (deviation <= std::min(allowed, std::max(allowed / spare_factor, fit_over_noise * kink))) {
        if (size > 0) result.deviation = std::max(result.deviation, deviation / size);
        add_piece(rows.back(), std::move(bend));
        return;
      }
    }
    // The rows are divided at the sharpest kink if it is much sharper than those nearby, and else
    // in the middle. The number of divisions at kinks is limited, to keep the recursion shallow.
    const bool stands_out =
        cuts_at_kinks < 100 &&
        kink > fit_over_noise * sharpest_kink(row > rows.size() / 2 ? rows.subspan(row - 6, 6)
                                                                    : rows.subspan(row + 1, 6))
                                    .first;
    const std::size_t cut = stands_out ? row : rows.size() / 2;
    add(rows.first(cut + 1), cuts_at_kinks + (stands_out ? 1 : 0));
    add(rows.subspan(cut), cuts_at_kinks + (stands_out ? 1 : 0));
  }

  void add_piece(std::array<double, 2> end, std::vector<double> bend) {
    result.table.rows.push_back(end);
    result.table.bends.push_back(std::move(bend));
  }

  double tolerance_;
  bool is_load_;
  double spread_ = 0;
};

/// Whether the expression is linear in `load`, with a factor that contains no unknown.
bool is_load_in(const SymbolicExpression& expression, const SymbolicExpression& load) {
  ExpressionMap<bool> holds{{load, true}};
  bool is_load = true;
  rewrite_deeply(expression, [&](const SymbolicExpression& node, const SymbolicExpression&) {
    const std::vector<SymbolicExpression>& a = node->arguments;
    const auto count =
        std::ranges::count_if(a, [&](const SymbolicExpression& one) { return holds[one]; });
    if (count == 0) return node;
    holds[node] = true;
    const bool is_scaled = (node->op == Op::multiply || (node->op == Op::divide && holds[a[0]])) &&
                           count == 1 && !node.uses(uses_role(Role::unknown) | uses_functional);
    is_load = is_load && (is_scaled || node->op == Op::add || node->op == Op::subtract ||
                          node->op == Op::negate || is_functional(node->op));
    return node;
  });
  return is_load;
}

}  // namespace

ThinnedTable thinned(const LookupTable& table, double tolerance, bool is_load) {
  if (table.rows.size() < fewest_rows) return {table};
  ThinnedTable result = Thinner(table, tolerance, is_load).result;
  return 2 * result.table.rows.size() < table.rows.size() ? result : ThinnedTable{table};
}

double thin_tables(Statement& statement, double tolerance) {
  double deviation = 0;
  const auto thin = [&](SymbolicExpression& expression) {
    const SymbolicExpression whole = expression;
    expression = rewrite_deeply(
        whole, [&](const SymbolicExpression& original, const SymbolicExpression& rebuilt) {
          if (rebuilt->op != Op::table || static_cast<int>(rebuilt->value) != LookupTable::value ||
              rebuilt->table->rows.size() < fewest_rows ||
              rebuilt.uses(~(uses_role(Role::clock) | uses_role(Role::geometry)))) {
            return rebuilt;
          }
          ThinnedTable fit = thinned(*rebuilt->table, tolerance, is_load_in(whole, original));
          if (fit.table.bends.empty()) return rebuilt;
          deviation = std::max(deviation, fit.deviation);
          Node node = *rebuilt;
          node.table = std::make_shared<LookupTable>(std::move(fit.table));
          return SymbolicExpression(std::move(node));
        });
  };
  if (statement.sum) thin(*statement.sum);
  for (StatedCondition& condition : statement.conditions) thin(condition.value);
  for (Goal& goal : statement.goals) thin(goal.formula);
  for (std::optional<SymbolicExpression>& value : statement.initial) {
    if (value) thin(*value);
  }
  return deviation;
}

}  // namespace pudwr::detail
