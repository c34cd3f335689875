#include "fem/statement/time.hpp"

#include <algorithm>

#include "fem/form/traversal.hpp"
#include "fem/statement/model.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// Whether any node satisfies the predicate, including those inside functionals.
bool holds_node(const SymbolicExpression& root,
                const std::function<bool(const SymbolicExpression&)>& is_it) {
  return std::ranges::any_of(postorder(root), [&](const SymbolicExpression& node) {
    return is_it(node) || (is_functional(node->op) && holds_node(node->arguments[0], is_it));
  });
}

void require_no_time(const Statement& statement) {
  std::vector<SymbolicExpression> all{statement.sum.value_or(0)};
  for (const Goal& goal : statement.goals) all.push_back(goal.formula);
  for (const StatedCondition& given : statement.conditions) all.push_back(given.value);
  for (const auto& guess : statement.initial) all.push_back(guess.value_or(0));
  for (const Output& output : statement.outputs) {
    all.insert(all.end(), output.entries.begin(), output.entries.end());
  }
  const auto needs_time = [](const SymbolicExpression& node) {
    return node.uses(uses_role(Role::known) | uses_role(Role::clock)) || node->op >= Op::time_value;
  };
  if (std::ranges::any_of(
          all, [&](const SymbolicExpression& part) { return holds_node(part, needs_time); })) {
    throw InputError(
        "dt, t, at_time and time_integral need an interval of time: add [time] with 'end = ...'");
  }
}

void require_fitting_goal(const Goal& goal, double start, double end) {
  for (const SymbolicExpression& functional : functionals_in(goal.formula)) {
    for (std::size_t i = 1; functional->op >= Op::time_value && i < functional->arguments.size();
         ++i) {
      const double time = functional->arguments[i]->value;
      const double slack = 1e-12 * (end - start);
      if (time <= end + slack &&
          time >= start + (functional->op == Op::time_value ? slack : -slack)) {
        continue;
      }
      throw InputError("the goal " + quote(goal.name) + " asks for the time " + to_text(time) +
                       ", but the solution is computed after " + to_text(start) + " and up to " +
                       to_text(end));
    }
  }
}

}  // namespace

void require_instant(const SymbolicExpression& quantity, bool has_time) {
  if (holds_node(quantity, [&](const SymbolicExpression& node) {
        return node.uses(uses_role(Role::known) | uses_role(Role::direction) |
                         uses_role(Role::clock)) ||
               node->op >= Op::sensitivity || (has_time && node->op == Op::reaction);
      })) {
    throw InputError(
        "a sensitivity, and anything that holds t or dt, cannot be evaluated afterwards; make it a "
        "goal");
  }
}

SymbolicExpression at_instant(const SymbolicExpression& formula, double time) {
  return substitute(formula, Role::clock, [&](Symbol) { return time; });
}

Equation frozen_at(Equation equation, double time) {
  for (auto* conditions : {&equation.dirichlet, &equation.slip}) {
    for (DirichletCondition& given : *conditions) given.value = at_instant(given.value, time);
  }
  return equation;
}

Conservation prepare_for_time(Statement& statement) {
  if (!statement.interval) {
    require_no_time(statement);
    return {};
  }
  const auto [start, end] = *statement.interval;
  if (statement.has_energy) {
    throw InputError("a problem with time needs a residual, not an energy");
  }
  if (!holds_node(statement.sum.value_or(0), [](const SymbolicExpression& node) {
        return node.uses(uses_role(Role::known));
      })) {
    throw InputError(
        "there is a [time], but the residual has no dt of a field. Add a term such as dt(u)*v, or "
        "drop [time]");
  }
  if (std::ranges::any_of(statement.fields,
                          [](const StatedField& field) { return field.eigenvalue_index > 0; })) {
    throw InputError("a problem with time cannot have an eigenvalue");
  }
  for (std::optional<SymbolicExpression>& value : statement.initial) {
    if (value) value = at_instant(*value, start);
  }
  const auto from_initial_values = [&](const SymbolicExpression& root) {
    return rewrite_deeply(
        root, [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
          if (node->op != Op::symbol || node->symbol.role != Role::known) return rebuilt;
          const SymbolicExpression initial = insert_function(
              node->symbol, [&](int c) { return statement.initial[c].value_or(0); });
          return node - symbol(Role::clock, weight_of_initial_value) * initial;
        });
  };
  Conservation conservation = conservative_form(statement);
  conservation.rest = from_initial_values(conservation.rest);
  statement.sum = from_initial_values(statement.sum.value_or(0));
  for (Goal& goal : statement.goals) {
    require_fitting_goal(goal, start, end);
    goal.formula = from_initial_values(goal.formula);
  }
  return conservation;
}

std::vector<Output> outputs_at(const Statement& statement, double time) {
  std::vector<Output> outputs = statement.outputs;
  for (Output& output : outputs) {
    for (SymbolicExpression& entry : output.entries) {
      entry = at_instant(with_parameters_fixed(entry), time);
    }
  }
  return outputs;
}

}  // namespace pudwr::detail
