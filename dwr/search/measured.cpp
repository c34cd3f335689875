#include "dwr/search/measured.hpp"

#include <cmath>

#include "fem/form/derivative.hpp"
#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

/// The first finite difference step, relative to a variable's scale.
constexpr double difference_step = 0.015;
/// The solves for a difference quotient get this many extra digits, to make up for cancellation.
constexpr int digits_lost_in_difference = 3;
constexpr int most_step_cuts = 6;

Measured central_difference(const ShiftedSolve& solve, double step, int digits) {
  Measured above = solve(step, digits);
  const Measured below = solve(-step, digits);
  for (std::size_t i = 0; i < above.values.size(); ++i) {
    above.values[i] = (above.values[i] - below.values[i]) / (2 * step);
    above.bars[i] = (above.bars[i] + below.bars[i]) / (2 * step);
  }
  return above;
}

}  // namespace

void append_formula(const Expression& formula, const KnownValues& known, Measured& list) {
  const auto value_of = [&](const SymbolicExpression& root) {
    const SymbolicExpression number =
        rewrite(root, uses_parameter,
                [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
                  return known.contains(node) ? SymbolicExpression(known.at(node)[0]) : rebuilt;
                });
    return number.uses(uses_anything)
               ? throw InputError(
                     "a condition, or a goal with a sensitivity by a size, is a formula of other "
                     "goals; name each integral or point value as one")
               : evaluate_at(number, 0, 0);
  };
  const SymbolicExpression& root = scalar_of(formula, "a condition");
  list.values.push_back(value_of(root));
  list.bars.push_back(0);
  for (const SymbolicExpression& node : postorder(root)) {
    if (!known.contains(node)) continue;
    const SymbolicExpression slope = differentiate(
        root, uses_parameter, [&](const SymbolicExpression& leaf) { return leaf == node ? 1 : 0; });
    list.bars.back() += std::abs(value_of(slope)) * known.at(node)[1];
  }
}

// The differences are central. Each solve has its own error bar, so the meshes
// may differ. Differences over one, two and three steps are extrapolated to sixth order, and the
// distance from the fourth-order result estimates the truncation error.
Measured slopes_by_differences(const ShiftedSolve& solve, double scale, int digits, bool needs_bars,
                               const std::function<bool()>& may_gain) {
  double step = difference_step * scale * std::pow(10., -std::max(0, digits - 6) / 4.);
  digits += digits_lost_in_difference;
  for (int cuts = 0;; ++cuts, step /= 4) {
    std::vector<Measured> over;
    try {
      for (int steps = needs_bars ? 3 : 1; steps > 0; --steps) {
        over.insert(over.begin(), central_difference(solve, steps * step, digits + cuts));
      }
    } catch (const InputError&) {  // the step may have made the geometry invalid: shorten it
      if (cuts == most_step_cuts) throw;
      continue;
    }
    if (!needs_bars) return over[0];
    Measured result;
    bool is_too_long = false;
    for (std::size_t i = 0; i < over[0].values.size(); ++i) {
      const double sixth =
          1.5 * over[0].values[i] - 0.6 * over[1].values[i] + 0.1 * over[2].values[i];
      const double truncation = std::abs(sixth - (4 * over[0].values[i] - over[1].values[i]) / 3);
      const double noise = 1.5 * over[0].bars[i] + 0.6 * over[1].bars[i] + 0.1 * over[2].bars[i];
      // At a kink the difference quotients do not converge and extrapolation gains nothing, so the
      // error bar is then widened.
      const double spread = std::abs(over[1].values[i] - over[0].values[i]);
      result.values.push_back(sixth);
      result.bars.push_back(noise + (truncation > 0.02 * spread ? 30 : 1) * truncation);
      is_too_long = is_too_long || (truncation > 10 * noise &&
                                    truncation > std::pow(10., digits_lost_in_difference - digits) *
                                                     (std::abs(sixth) + spread / difference_step));
    }
    if (!is_too_long || cuts == most_step_cuts || !may_gain()) return result;
  }
}

}  // namespace pudwr::detail

pudwr::Expression pudwr::goal_slope(const std::string& goal, const std::string& by) {
  return parameter("the slope of " + goal + " by " + by, 0);
}
