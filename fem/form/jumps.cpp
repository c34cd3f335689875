#include "fem/form/jumps.hpp"

#include <cmath>
#include <random>

#include "fem/form/derivative.hpp"
#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

constexpr unsigned trials_for_jump = 16;

bool is_variable(const SymbolicExpression& node) {
  return node->op == Op::symbol || is_functional(node->op);
}

/// Evaluates formulas with one variable given, and pseudo-random values for the others.
struct TrialPoint {
  SymbolicExpression variable;
  unsigned draw;

  double operator()(const SymbolicExpression& formula, double value) const {
    return evaluate(formula, [&](const SymbolicExpression& node) -> std::optional<double> {
      if (node == variable) return value;
      if (node->op == Op::parameter) return node->value;
      if (node->op != Op::region && !is_variable(node)) return std::nullopt;
      std::mt19937_64 random(node->hash + draw);
      if (node->op == Op::region) return static_cast<double>(random() % 2);
      // The values range over many orders of magnitude, so that in any units the condition switches
      // for some of them.
      return (1 + static_cast<double>(random() % 1024) / 1024) * std::pow(0.1, draw / 2);
    });
  }
};

}  // namespace

bool jumps_at(const SymbolicExpression& condition, const SymbolicExpression& formula) {
  const SymbolicExpression gap = condition->arguments[0] - condition->arguments[1];
  std::vector<SymbolicExpression> variables = postorder(gap);
  std::erase_if(variables, std::not_fn(is_variable));
  bool has_found_switch = variables.empty();
  for (unsigned draw = 0; draw < trials_for_jump && !variables.empty(); ++draw) {
    const TrialPoint at{variables[draw % variables.size()], draw};
    const SymbolicExpression slope = partial_derivative(gap, at.variable);
    double place = 0.7;
    for (int step = 0; step < 100; ++step) place -= at(gap, place) / at(slope, place);
    const double scale = std::abs(place) + 1e-20;
    if (!(at(condition, place - 1e-12 * scale) + at(condition, place + 1e-12 * scale) == 1)) {
      continue;
    }
    has_found_switch = true;
    // Across a kink the formula's change shrinks with the step; across a jump it does not.
    const auto change = [&](double step) {
      return std::abs(at(formula, place + step * scale) - at(formula, place - step * scale));
    };
    if (change(1e-12) > 0.1 * change(1e-6) + 1e-13 * std::abs(at(formula, place))) return true;
  }
  return !has_found_switch;
}

}  // namespace pudwr::detail
