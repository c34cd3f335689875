#include "fem/statement/traces.hpp"

#include <algorithm>

#include "fem/form/interface.hpp"
#include "fem/form/print.hpp"
#include "fem/form/traversal.hpp"
#include "fem/statement/model.hpp"

namespace pudwr::detail {
namespace {

bool needs_both_sides(const Statement& statement, const SymbolicExpression& node) {
  if (node->op != Op::integral && node->op != Op::point_value && node->op != Op::maximum) {
    return false;
  }
  const auto has_region = [](const StatedField& field) { return !field.region.empty(); };
  if (!names_a_side(node->arguments[0]) && std::ranges::none_of(statement.fields, has_region)) {
    return false;
  }
  try {
    const Domain domain = domain_of(statement);
    if (node->op == Op::maximum) terms_of_extreme(node, domain);
    if (node->op != Op::maximum) form_of_functional(with_parameters_fixed(node), domain);
  } catch (const NeedsBothSides&) {
    return true;
  }
  return false;
}

class TraceFields {
 public:
  explicit TraceFields(Statement& statement) : statement_(statement) {}

  SymbolicExpression put_into(const SymbolicExpression& sum) {
    return rewrite_deeply(sum, [&](const SymbolicExpression&, const SymbolicExpression& node) {
      if (!needs_both_sides(statement_, node)) return node;
      std::vector<SymbolicExpression> arguments = node->arguments;
      arguments[0] = replaced(arguments[0], "");
      return rebuild(node, arguments);
    });
  }

  /// The equations of the fields that have been added.
  SymbolicExpression equations = 0;

 private:
  /// `region` is that of the enclosing side(), if there is one.
  SymbolicExpression replaced(const SymbolicExpression& node, const std::string& region) {
    if (const auto found = done_[region].find(node); found != done_[region].end()) {
      return found->second;
    }
    std::vector<SymbolicExpression> arguments = node->arguments;
    for (SymbolicExpression& argument : arguments) {
      argument = replaced(argument, is_from_side(node) ? node->arguments[0]->tag : region);
    }
    const bool is_gradient = node->op == Op::symbol &&
                             node.uses(uses_role(Role::unknown) | uses_role(Role::known)) &&
                             node->symbol.derivative != Derivative::none;
    const SymbolicExpression result =
        is_gradient ? trace_of(node->symbol, region) : rebuild(node, std::move(arguments));
    return done_[region][node] = result;
  }

  SymbolicExpression trace_of(Symbol gradient, std::string region) {
    const std::string own = statement_.field_of(gradient.component).region;
    const auto cells_of = [&](const std::string& tag) {
      return measure_of({tag}, *statement_.mesh).members;
    };
    if (!own.empty() &&
        (region.empty() || !std::ranges::includes(cells_of(own), cells_of(region)))) {
      region = own;
    }
    if (region.empty()) return SymbolicExpression(gradient);
    const SymbolicExpression value = symbol(Role::unknown, gradient.component, gradient.derivative);
    const std::string name = to_text(value, statement_.component_names) + " in " + region;
    auto component = static_cast<int>(std::ranges::find(statement_.component_names, name) -
                                      statement_.component_names.begin());
    if (component == std::ssize(statement_.component_names)) {
      component = statement_.add_field({{.name = name, .is_trace = true}, region});
      const SymbolicExpression defect = symbol(Role::unknown, component) - value;
      equations =
          equations + SymbolicExpression(Node{.op = Op::integral,
                                              .arguments = {defect * symbol(Role::test, component)},
                                              .tag = region});
      if (const auto initial = statement_.initial[gradient.component];
          initial && statement_.interval) {
        statement_.initial[component] = insert_function(gradient, [&](int) { return *initial; });
      }
    }
    return symbol(gradient.role, component);
  }

  Statement& statement_;
  std::map<std::string, ExpressionMap<SymbolicExpression>> done_;
};

}  // namespace

void add_trace_fields(Statement& statement) {
  TraceFields traces(statement);
  for (Goal& goal : statement.goals) goal.formula = traces.put_into(goal.formula);
  const auto is_two_sided = [&](const SymbolicExpression& term) {
    return needs_both_sides(statement, term);
  };
  if (traces.equations.is(0) &&
      std::ranges::none_of(functionals_in(statement.sum.value_or(0)), is_two_sided)) {
    return;
  }
  statement.state_as_residual();
  const SymbolicExpression residual = traces.put_into(statement.sum.value_or(0));
  statement.sum = residual + traces.equations;
  statement.has_energy = false;
}

}  // namespace pudwr::detail
