#include "fem/statement/second_order.hpp"

#include <set>

#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

std::set<int> components_of_second_order(const SymbolicExpression& sum) {
  std::set<int> components;
  rewrite_deeply(sum, [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
    if (node->op == Op::symbol && node->symbol.role == Role::direction) {
      components.insert(node->symbol.component);
    }
    return rebuilt;
  });
  return components;
}

}  // namespace

void add_rate_fields(Statement& statement) {
  std::map<int, int> rate_of;
  SymbolicExpression definitions = 0;
  for (const int component : components_of_second_order(statement.sum.value_or(0))) {
    StatedField rate = statement.field_of(component);
    rate.layout = {"dt(" + statement.component_names[component] + ")",
                   0,
                   1,
                   rate.layout.one_degree_lower,
                   false,
                   rate.layout.is_number};
    rate.has_imaginary_part = false;
    const int w = rate_of[component] = statement.add_field(rate);
    const SymbolicExpression tested =
        (symbol(Role::known, component) - symbol(Role::unknown, w)) * symbol(Role::test, w);
    definitions =
        definitions +
        (rate.layout.is_number ? tested : SymbolicExpression(Node{Op::integral, {tested}}));
  }
  const auto require_second_order = [&](int component, const std::string& what) {
    if (!rate_of.contains(component)) {
      throw InputError(what + " of " + quote(statement.component_names[component]) +
                       " needs its dt(dt(...)) in the residual");
    }
    return rate_of.at(component);
  };
  for (const auto& [component, value] : statement.initial_rates) {
    statement.initial[require_second_order(component, "an initial rate")] = value;
  }
  const auto in_first_order = [&](const SymbolicExpression& root) {
    return rewrite_deeply(root, [&](const SymbolicExpression& node,
                                    const SymbolicExpression& rebuilt) {
      const auto [role, component, derivative] = node->symbol;
      if (node->op != Op::symbol) return rebuilt;
      if (role == Role::direction) {
        return symbol(Role::known, require_second_order(component, "a goal's second derivative"),
                      derivative);
      }
      return role == Role::known && rate_of.contains(component)
                 ? symbol(Role::unknown, rate_of.at(component), derivative)
                 : rebuilt;
    });
  };
  for (Goal& goal : statement.goals) goal.formula = in_first_order(goal.formula);
  if (!rate_of.empty()) statement.sum = in_first_order(statement.sum.value_or(0)) + definitions;
}

}  // namespace pudwr::detail
