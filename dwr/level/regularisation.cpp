#include "dwr/level/regularisation.hpp"

#include <algorithm>
#include <cmath>

#include "fem/data/feature.hpp"
#include "fem/data/primitive.hpp"
#include "fem/form/traversal.hpp"
#include "fem/statement/inequalities.hpp"

namespace pudwr::detail {
namespace {

/// The solution component on whose value alone the formula depends, if there is one.
std::optional<Symbol> only_variable_of(const SymbolicExpression& formula) {
  if (formula.uses(~uses_role(Role::unknown)) || is_condition(formula->op)) return std::nullopt;
  const std::vector<Symbol> held = symbols_in(formula, Role::unknown);
  const bool is_alone = held.size() == 1 && held[0].derivative == Derivative::none;
  return is_alone ? std::optional(held[0]) : std::nullopt;
}

SymbolicExpression with_means(const SymbolicExpression& integrand, const Vector& ranges,
                              double share) {
  const SymbolicExpression fixed = with_parameters_fixed(integrand);
  ExpressionMap<SymbolicExpression> means;
  // Averages each largest subformula that depends on one variable alone. Averaging only an inner
  // part would change the integral of the formula around it.
  for (const SymbolicExpression& node : postorder(fixed, uses_role(Role::unknown))) {
    if (only_variable_of(node)) continue;
    for (const SymbolicExpression& part : node->arguments) {
      const std::optional<Symbol> held = only_variable_of(part);
      if (!held || !(ranges[held->component] > 0) || features_in(part).empty()) continue;
      means[part] = steklov_mean(part, symbol(Role::unknown, held->component),
                                 share * ranges[held->component]);
    }
  }
  if (means.empty()) return integrand;
  return rewrite(fixed, uses_role(Role::unknown),
                 [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
                   return means.contains(node) ? means.at(node) : rebuilt;
                 });
}

}  // namespace

SymbolicExpression steklov_mean(const SymbolicExpression& formula,
                                const SymbolicExpression& variable, double width) {
  const SymbolicExpression twice =
      antiderivative_of(antiderivative_of(formula, variable), variable);
  const auto shifted = [&](double by) {
    return substitute(twice, variable->symbol.role, [&](Symbol) { return variable + by; });
  };
  return (shifted(width) - 2 * twice + shifted(-width)) / (width * width);
}

std::vector<SymbolicExpression> radicands_in(const Form& residual) {
  std::vector<SymbolicExpression> found;
  for (const Form::Term& term : residual.terms()) {
    for (const SymbolicExpression& node : postorder(term.integrand)) {
      if (node->op != Op::divide) continue;
      for (const SymbolicExpression& part : postorder(node->arguments[1])) {
        if (part->op == Op::add && part->arguments[0] == SymbolicExpression(trace_in_norm) &&
            part.uses(uses_role(Role::unknown)) && std::ranges::count(found, part) == 0) {
          found.push_back(part);
        }
      }
    }
  }
  return found;
}

Regularisation Regularisation::times(double factor) const {
  Regularisation other = *this;
  other.parameter *= factor;
  return other;
}

Form Regularisation::applied_to(const Form& form) const {
  if (!is_on() || (radicands.empty() && ranges.empty())) return form;
  const auto rounded = [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
    const auto at = std::ranges::find(radicands, node);
    if (at == radicands.end()) return rebuilt;
    return std::pow(parameter * sizes_of_norms[at - radicands.begin()], 2) + rebuilt;
  };
  return form.map([&](const SymbolicExpression& integrand) {
    return ranges.empty() ? rewrite_deeply(integrand, rounded)
                          : with_means(integrand, ranges, parameter);
  });
}

Model Regularisation::model_of(Statement& statement) const {
  Vector penalties;
  for (const double stiffness : stiffnesses) penalties.push_back(stiffness / parameter);
  set_penalties(statement, penalties);
  Model model = completed(statement);
  Equation& equation = model.equation;
  for (Form* form : {&equation.residual, &model.rest, &model.stored}) *form = applied_to(*form);
  // A step function has zero derivative, but its average does not, so the Jacobian may no longer be
  // constant or symmetric.
  if (is_on() && !ranges.empty()) equation.symmetric = equation.linear = false;
  return model;
}

}  // namespace pudwr::detail
