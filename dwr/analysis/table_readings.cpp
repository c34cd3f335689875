#include "dwr/analysis/table_readings.hpp"

#include <algorithm>
#include <ranges>

#include "fem/form/functional.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// A solution may overshoot a table's range by this fraction of the range without a warning.
constexpr double table_overshoot = 1e-3;

enum ReachFlag { reaches_first_row, reaches_last_row, goes_beyond };

bool holds_table(const SymbolicExpression& expression) {
  return std::ranges::any_of(postorder(expression), [](const SymbolicExpression& node) {
    return node->op == Op::table || (is_functional(node->op) && holds_table(node->arguments[0]));
  });
}

/// Each table in an expression, with a formula that is positive where the table's value matters. A
/// table in the untaken branch of an `if` does not matter.
std::vector<std::pair<SymbolicExpression, SymbolicExpression>> tables_in_use(
    const SymbolicExpression& expression) {
  std::vector<std::pair<SymbolicExpression, SymbolicExpression>> tables;
  ExpressionMap<SymbolicExpression> is_used{{expression, 1}};
  const auto is_known = [](const SymbolicExpression& s) { return !s.uses(uses_role(Role::known)); };
  const std::vector<SymbolicExpression> nodes = postorder(expression);
  for (auto parent = nodes.rbegin(); parent != nodes.rend(); ++parent) {
    const SymbolicExpression& node = *parent;
    const SymbolicExpression used = is_used[node];
    if (node->op == Op::table && is_known(node)) tables.emplace_back(node, used);
    const std::vector<SymbolicExpression>& arguments = node->arguments;
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      SymbolicExpression guard = used;
      if (node->op == Op::select && i > 0 && is_known(arguments[0])) {
        guard = apply(Op::select, {arguments[0], i == 1 ? used : 0, i == 2 ? used : 0});
      } else if (node->op == Op::multiply && is_condition(arguments[1 - i]->op) &&
                 is_known(arguments[1 - i])) {
        guard = used * arguments[1 - i];
      }
      SymbolicExpression& total = is_used[arguments[i]];
      total = total.is(1) || guard.is(1) ? 1 : total + guard;
    }
  }
  return tables;
}

/// Collects the integrals and point values in a goal, including those taken over time. A maximum
/// counts as an integral, since it reads its tables at the same places.
void collect_goal_forms(const SymbolicExpression& formula, const Domain& domain,
                        std::vector<Form>& forms) {
  for (const SymbolicExpression& functional : functionals_in(formula)) {
    if (!holds_table(functional)) continue;
    if (functional->op >= Op::time_value) {
      collect_goal_forms(functional->arguments[0], domain, forms);
    } else if (functional->op == Op::maximum) {
      forms.push_back(form_of_functional(
          SymbolicExpression(Node{
              .op = Op::integral, .arguments = {functional->arguments[0]}, .tag = functional->tag}),
          domain));
    } else {
      forms.push_back(form_of_functional(functional, domain));
    }
  }
}

std::vector<Form> forms_with_tables(const Model& model) {
  const Equation& equation = model.equation;
  std::vector<Form> forms{equation.residual};
  for (const auto* conditions : {&equation.dirichlet, &equation.slip}) {
    for (const DirichletCondition& given : *conditions) forms.emplace_back(given.part, given.value);
  }
  for (const DirichletCondition& given : equation.initial) {
    // In a stationary problem, the initial values are only a guess for Newton's method.
    if (model.interval) forms.emplace_back(given.part, given.value);
  }
  for (const Goal& goal : model.goals) {
    collect_goal_forms(goal.formula, {*model.mesh, equation.supports()}, forms);
  }
  std::erase_if(forms, [](const Form& form) {
    return std::ranges::none_of(form.terms(), holds_table, &Form::Term::integrand);
  });
  return forms;
}

}  // namespace

bool TableReadings::has_tables(const Model& model) {
  return !forms_with_tables(model).empty() ||
         std::ranges::any_of(model.goals, holds_table, &Goal::formula);
}

void TableReadings::add(const SymbolicExpression& expression,
                        const std::function<bool(const SymbolicExpression&)>& is_positive) {
  for (const auto& [node, is_used] : tables_in_use(expression)) {
    const double first = node->table->rows.front()[0];
    const double last = node->table->rows.back()[0];
    const double margin = table_overshoot * (last - first);
    const SymbolicExpression& x = node->arguments[0];
    const std::array tests{
        apply(Op::less_equal, {first - margin, x}), apply(Op::less_equal, {x, last + margin}),
        apply(Op::less, {x, first - margin}) + apply(Op::less, {last + margin, x})};
    Reach& reach = tables_.try_emplace(node->table->name, Reach{first, last}).first->second;
    for (std::size_t i = 0; i < tests.size(); ++i) {
      reach.found[i] = reach.found[i] || is_positive(apply(Op::select, {is_used, tests[i], 0}));
    }
  }
}

void TableReadings::add_fields(const Model& model, Integrator& integrator,
                               const Arguments& solution) {
  for (const Form& form : forms_with_tables(model)) {
    for (const Form::Term& term : form.terms()) {
      Measure part = term.measure;
      if (part.kind == Measure::Kind::corners) {
        const Point point =
            model.mesh->cells[part.members[0] / 4].map.corners()[part.members[0] % 4];
        part = {Measure::Kind::point, {}, {point.x, point.y}};
      }
      add(term.integrand, [&](const SymbolicExpression& test) {
        return integrator.integrate({part, test}, solution) > 0;
      });
    }
  }
}

void TableReadings::add_formula(const SymbolicExpression& formula,
                                const std::vector<SymbolicExpression>& functionals,
                                ConstView values, double time) {
  const auto value_of = [&](const SymbolicExpression& node) -> std::optional<double> {
    if (node->op == Op::symbol) return time;
    if (!is_functional(node->op)) return std::nullopt;
    return values[std::ranges::find(functionals, node) - functionals.begin()];
  };
  add(formula, [&](const SymbolicExpression& test) { return evaluate(test, value_of) > 0; });
}

std::string TableReadings::describe(const std::string& name, const Reach& reach, const char* how) {
  return "the table " + quote(name) + " is read " + how + " its rows, which go from " +
         to_text(reach.first_row) + " to " + to_text(reach.last_row);
}

std::vector<std::string> TableReadings::warnings() const {
  std::vector<std::string> texts;
  for (const auto& [name, reach] : tables_) {
    if (!reach.found[goes_beyond]) continue;
    texts.push_back(describe(name, reach, "beyond") +
                    "; it is taken as constant there. Add rows if that is not meant");
  }
  return texts;
}

void TableReadings::require_rows_in_use() const {
  for (const auto& [name, reach] : tables_) {
    const auto& found = reach.found;
    if (!found[goes_beyond] || (found[reaches_first_row] && found[reaches_last_row])) continue;
    throw InputError(describe(name, reach, found[reaches_first_row] ? "only above" : "only below") +
                     ". Are the table and the problem in the same units? If its last value is "
                     "meant to hold, add a row that says so");
  }
}

}  // namespace pudwr::detail
