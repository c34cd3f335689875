#include "dwr/level/error_weighting.hpp"

#include "fem/form/derivative.hpp"
#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

SymbolicExpression error_symbol(const Goal& goal) { return entries_of(goal_error(goal.name))[0]; }

SymbolicExpression weighting_at(const std::vector<Goal>& goals, const SymbolicExpression& formula,
                                const Vector& errors, const Vector& values) {
  return rewrite(
      formula, uses_parameter,
      [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) -> SymbolicExpression {
        for (std::size_t i = 0; i < goals.size() && node->op == Op::parameter; ++i) {
          if (node == error_symbol(goals[i])) return std::abs(errors[i]);
          if (node == entries_of(goal_value(goals[i].name))[0]) return values[i];
        }
        return rebuilt;
      });
}

}  // namespace

void require_weighting_function(const std::vector<Goal>& goals, const Expression& formula) {
  const SymbolicExpression& function = scalar_of(formula, "combined_error");
  require_only(function, uses_parameter, "combined_error");
  const SymbolicExpression without_errors =
      weighting_at(goals, function, Vector(goals.size()), Vector(goals.size(), 1));
  if (!without_errors.is(0)) {
    throw InputError(
        "combined_error must be a formula of the goals and their errors that is 0 where all errors "
        "are");
  }
  for (const Goal& goal : goals) {
    if (std::ranges::count(postorder(function), error_symbol(goal)) == 0) {
      throw InputError("combined_error must grow with each goal's error, but lacks that of " +
                       quote(goal.name));
    }
  }
}

CombinedGoal combined_by_formula(const std::vector<Goal>& goals, const Expression& formula,
                                 const Vector& differences, const Vector& values) {
  const SymbolicExpression function = entries_of(formula)[0];
  // The errors are kept away from zero, where a norm has no gradient.
  Vector errors = differences;
  for (std::size_t i = 0; i < goals.size(); ++i) {
    errors[i] = std::max(std::abs(errors[i]), 1e-17 * std::abs(values[i]));
  }
  Vector factors;
  for (const Goal& goal : goals) {
    const SymbolicExpression slope = differentiate(
        function, uses_parameter,
        [&](const SymbolicExpression& leaf) { return leaf == error_symbol(goal) ? 1 : 0; });
    factors.push_back(weighting_at(goals, slope, errors, values)->value);
    if (!(factors.back() >= 0)) {
      throw ComputationError("combined_error does not grow with the error of " + quote(goal.name) +
                             "; divide by abs of a goal that may be negative");
    }
  }
  const double scale =
      weighting_at(goals, function, errors, values)->value / dot_product(factors, errors);
  for (std::size_t i = 0; i < goals.size(); ++i) {
    factors[i] = std::copysign(scale * factors[i], differences[i]);
  }
  return {factors,
          [=](const Vector& given) { return weighting_at(goals, function, given, values)->value; }};
}

}  // namespace pudwr::detail

pudwr::Expression pudwr::goal_error(const std::string& goal) {
  return parameter("the error of " + goal, 0);
}

pudwr::Expression pudwr::goal_value(const std::string& goal) {
  return parameter("the value of " + goal, 0);
}
