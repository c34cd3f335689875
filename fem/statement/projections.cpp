#include "fem/statement/projections.hpp"

#include <algorithm>

#include "fem/form/functional.hpp"
#include "fem/form/traversal.hpp"
#include "fem/statement/inequalities.hpp"
#include "fem/statement/model.hpp"

namespace pudwr::detail {
namespace {

/// The derivative of the gap by its field, if the gap depends on the value of only one field and
/// that derivative is constant; else 0.
double slope_of_bound(const SymbolicExpression& gap) {
  const std::vector<Symbol> held = symbols_in(gap, Role::unknown);
  if (held.size() != 1 || held[0].derivative != Derivative::none) return 0;
  const SymbolicExpression slope =
      with_parameters_fixed(partial_derivative(gap, SymbolicExpression(held[0])));
  return slope.is_constant() ? slope->value : 0;
}

/// The factor of a component's test function in the residual. Returns nothing unless that test
/// function occurs only in cell integrals and without derivatives.
std::optional<SymbolicExpression> pointwise_equation(const Statement& statement, int component) {
  const SymbolicExpression sum = statement.sum.value_or(0);
  const SymbolicExpression test = symbol(Role::test, component);
  SymbolicExpression equation = 0;
  for (const auto& [term, factor] : derivatives_by_functionals(sum)) {
    std::vector<Symbol> tests = symbols_in(term->arguments[0], Role::test);
    std::erase_if(tests, [&](Symbol s) { return s.component != component; });
    if (tests.empty()) continue;
    if (tests != std::vector{test->symbol} || term->op != Op::integral ||
        factor.uses(~uses_parameter) ||
        measure_of(tags_of(term), *statement.mesh).kind != Measure::Kind::cells) {
      return std::nullopt;
    }
    equation = equation + indicator_of_regions(statement, {"", 0, tags_of(term)}) * factor *
                              partial_derivative(term->arguments[0], test);
  }
  return with_parameters_fixed(equation);
}

}  // namespace

std::optional<SymbolicExpression> projection_for(const Statement& statement,
                                                 const StatedConstraint& bound) {
  const double slope = slope_of_bound(bound.gap);
  if (slope == 0 || measure_of(bound.tags, *statement.mesh).kind != Measure::Kind::cells) {
    return std::nullopt;
  }
  const Symbol field = symbols_in(bound.gap, Role::unknown)[0];
  const auto interferes = [&](const StatedConstraint& other) {
    return other.name != bound.name && !(slope * slope_of_bound(other.gap) < 0) &&
           std::ranges::count(symbols_in(other.gap, Role::unknown), field.component,
                              &Symbol::component) > 0;
  };
  if (statement.field_of(field.component).layout.is_number ||
      std::ranges::any_of(statement.constraints, interferes) ||
      std::ranges::count(statement.conditions, field.component, &StatedCondition::component) > 0) {
    return std::nullopt;
  }
  const std::optional<SymbolicExpression> equation = pointwise_equation(statement, field.component);
  if (!equation || equation->uses(uses_role(Role::known) | uses_role(Role::direction))) {
    return std::nullopt;
  }
  const SymbolicExpression curvature =
      rewrite(partial_derivative(*equation, SymbolicExpression(field)), uses_region,
              [](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
                return node->op == Op::region ? 1 : rebuilt;
              });
  if (!curvature.is_constant() || !(curvature->value > 0)) return std::nullopt;
  return violation_of(curvature->value / (slope * slope) * bound.gap - *equation / slope);
}

}  // namespace pudwr::detail
