#include "dwr/search/goal_batch.hpp"

#include <algorithm>
#include <cmath>

#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "fem/statement/statement.hpp"

namespace pudwr::detail {

std::optional<std::vector<ValueWithBar>> GoalCache::find(const Problem& problem, int digits) const {
  std::vector<ValueWithBar> results;
  for (const Goal& goal : problem.model().goals) {
    const auto found = results_.find(goal.formula);
    if (found == results_.end() || found->second.first < digits) return std::nullopt;
    results.push_back(found->second.second);
  }
  return results;
}

void GoalCache::store(const Problem& problem, const Level& level, int digits) {
  for (std::size_t i = 0; i < level.goals.size(); ++i) {
    auto& [known_digits, result] = results_[problem.model().goals[i].formula];
    if (digits < known_digits) continue;
    known_digits = digits;
    result = {level.goals[i].enriched, level.goals[i].error_bar.value_or(HUGE_VAL)};
  }
}

void add_goals_of(const Problem& problem, Problem& batch) {
  const auto public_node = [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
    if (node->op != Op::symbol || !node.uses(uses_fields)) return rebuilt;
    Symbol symbol = batch.model().public_symbol(node->symbol.role, node->symbol.component)->symbol;
    symbol.derivative = node->symbol.derivative;
    return SymbolicExpression(symbol);
  };
  for (const Goal& goal : problem.model().goals) {
    const std::vector<Goal>& goals = batch.model().goals;
    if (std::ranges::count(goals, goal.formula, &Goal::formula) > 0) continue;
    batch.add_goal(goal.name + " " + std::to_string(goals.size()),
                   to_expression(rewrite_deeply(goal.formula, public_node)));
  }
}

}  // namespace pudwr::detail
