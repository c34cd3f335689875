#include "fem/statement/sensitivity.hpp"

#include <algorithm>

#include "fem/form/derivative.hpp"
#include "fem/form/jumps.hpp"
#include "fem/form/print.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// Differentiates with respect to one parameter. The derivative of field component c is stored as
/// component c + first_new.
class Tangent {
 public:
  Tangent(SymbolicExpression parameter, int first_new)
      : parameter_(std::move(parameter)), offset_(first_new) {}

  /// The derivative of an expression. Throws InputError if the parameter moves a discontinuity,
  /// since the chain rule would miss that contribution.
  SymbolicExpression of(const SymbolicExpression& expression) const {
    for (const SymbolicExpression& node : postorder(expression)) {
      if (!is_condition(node->op) || node->op == Op::equal ||
          by_chain_rule(node->arguments[0] - node->arguments[1]).is(0) ||
          !jumps_at(node, expression)) {
        continue;
      }
      throw InputError(
          "there is no sensitivity by " + quote(parameter_->tag) + ", which moves the jump at " +
          quote(to_text(with_parameters_fixed(node))) +
          ". Draw such a border under [shapes], smooth the jump, or take differences of a --sweep");
    }
    return by_chain_rule(expression);
  }

  SymbolicExpression by_chain_rule(const SymbolicExpression& expression) const {
    return differentiate(
        expression, uses_anything, [&](const SymbolicExpression& leaf) -> SymbolicExpression {
          if (leaf->op == Op::parameter) return leaf == parameter_ ? 1 : 0;
          if (leaf->op == Op::symbol) {
            return leaf.uses(uses_role(Role::unknown) | uses_role(Role::known))
                       ? moved(leaf->symbol)
                       : 0;
          }
          if (leaf->op == Op::maximum || leaf->op == Op::sensitivity ||
              leaf->op >= Op::time_maximum) {
            throw InputError(
                "there is no sensitivity of a maximum, a minimum or another sensitivity, nor of a "
                "first_time");
          }
          std::vector<SymbolicExpression> arguments = leaf->arguments;
          arguments[0] = of(arguments[0]);
          return arguments[0].is(0) ? 0 : rebuild(leaf, arguments);
        });
  }

  /// The derivative of the residual, tested with the new fields' test functions.
  SymbolicExpression of_residual(const SymbolicExpression& residual) const {
    return rewrite_deeply(
        of(residual), [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
          return node->op == Op::symbol && node->symbol.role == Role::test ? moved(node->symbol)
                                                                           : rebuilt;
        });
  }

 private:
  SymbolicExpression moved(Symbol s) const {
    return symbol(s.role, s.component + offset_, s.derivative);
  }

  SymbolicExpression parameter_;
  int offset_;
};

Tangent add_tangent_problem(Statement& statement, const Statement& original,
                            const SymbolicExpression& residual,
                            const SymbolicExpression& parameter) {
  const int offset = static_cast<int>(statement.component_names.size());
  Tangent tangent(parameter, offset);
  for (StatedField field : original.fields) {
    field.layout.name = "d" + field.layout.name + "/d" + parameter->tag;
    statement.add_field(field);
  }
  statement.sum = statement.sum.value_or(0) + tangent.of_residual(residual);
  for (const StatedCondition& given : original.conditions) {
    statement.conditions.push_back(
        {given.component + offset, given.tag, tangent.of(given.value), given.is_slip});
  }
  for (std::size_t c = 0; c < original.initial.size() && original.interval; ++c) {
    statement.initial[c + offset] = tangent.of(original.initial[c].value_or(0));
  }
  return tangent;
}

/// For a normalised eigenfunction u, the eigenvalue's derivative with respect to a parameter is the
/// residual's partial derivative, evaluated with u as both solution and test function.
SymbolicExpression eigenvalue_sensitivity(const SymbolicExpression& residual,
                                          const SymbolicExpression& goal,
                                          const SymbolicExpression& parameter) {
  const auto by_parameter = [&](const SymbolicExpression& expression) {
    return rewrite_deeply(Tangent(parameter, Statement::max_components).of(expression),
                          [&](const SymbolicExpression& node,
                              const SymbolicExpression& rebuilt) -> SymbolicExpression {
                            if (node->op != Op::symbol || !node.uses(uses_functions)) {
                              return rebuilt;
                            }
                            const auto [role, component, derivative] = node->symbol;
                            return component >= Statement::max_components
                                       ? 0
                                       : symbol(Role::unknown, component, derivative);
                          });
  };
  if (goal.uses(uses_functional)) {
    throw InputError("in an eigenproblem, only the eigenvalue has a sensitivity, not its mode");
  }
  SymbolicExpression sum = by_parameter(goal);
  for (const Symbol lambda : symbols_in(goal, Role::unknown)) {
    sum = sum + partial_derivative(goal, SymbolicExpression(lambda)) * by_parameter(residual);
  }
  return sum;
}

}  // namespace

void add_sensitivity_fields(Statement& statement) {
  const Statement original = statement;
  const bool is_eigenproblem = std::ranges::any_of(
      original.fields, [](const StatedField& f) { return f.eigenvalue_index > 0; });
  std::optional<SymbolicExpression> residual;
  ExpressionMap<Tangent> tangents;
  for (Goal& goal : statement.goals) {
    goal.formula = rewrite(
        goal.formula, uses_functional,
        [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
          if (node->op != Op::sensitivity) return rebuilt;
          const SymbolicExpression& parameter = node->arguments[1];
          if (!residual) {
            statement.state_as_residual();
            statement.has_energy = false;
            residual = statement.sum.value_or(0);
          }
          if (std::ranges::any_of(original.fields,
                                  [](const StatedField& f) { return f.target.has_value(); })) {
            throw InputError("only eigenvalue(k) has a sensitivity, not eigenvalue(near ...)");
          }
          if (is_eigenproblem) {
            return eigenvalue_sensitivity(*residual, node->arguments[0], parameter);
          }
          if (!tangents.contains(parameter)) {
            tangents.emplace(parameter,
                             add_tangent_problem(statement, original, *residual, parameter));
          }
          return tangents.at(parameter).of(node->arguments[0]);
        });
  }
}

}  // namespace pudwr::detail
