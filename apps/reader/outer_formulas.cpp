// The methods of Scope that evaluate formulas of computed goals: the conditions of a parameter
// search, shape derivatives, and combined errors.
#include <algorithm>

#include "apps/reader/limits.hpp"
#include "apps/reader/scope.hpp"
#include "pudwr/search.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {

void Scope::note_sizes() {
  for (auto& [name, definition] : definitions_) {
    if (definition.is_parameter && !definition.results.empty()) {
      sizes_[name] = value_of(definition.name);
    }
  }
}

double Scope::value_of(const Token& name) {
  const auto found = definitions_.find(name.text);
  if (found == definitions_.end() || !found->second.parameters.empty()) {
    throw PlacedError(
        name.place,
        quote(name.text) + " must be a number in [definitions], which is its first guess");
  }
  return number({Syntax::Kind::word, name}, quote(name.text));
}

bool Scope::needs_sizes(const Syntax& syntax, int depth) {
  if (sizes_.empty() || depth > max_expanded_nesting || ++operations_ > max_expanded_operations) {
    return false;
  }
  if (syntax.kind == Syntax::Kind::call && syntax.token.is_keyword("sensitivity") &&
      sizes_.contains(syntax.operands.back().token.text)) {
    return true;
  }
  const Definition* named = is_plain_name(syntax) ? find_definition(syntax) : nullptr;
  if (named != nullptr && goals_.contains(syntax.token.text) &&
      std::ranges::count(expanding_, syntax.token.text) == 0) {
    expanding_.push_back(syntax.token.text);
    const bool needs = needs_sizes(named->body, depth + 1);
    expanding_.pop_back();
    return needs;
  }
  return std::ranges::any_of(
      syntax.operands, [&](const Syntax& operand) { return needs_sizes(operand, depth + 1); });
}

Expression Scope::evaluate_on_goals(Syntax syntax) {
  Parameters parameters;
  for (const auto& goal : goals_) parameters[goal.first] = goal_value(goal.first);
  const std::function<void(Syntax&)> name_calls = [&](Syntax& node) {
    const bool is_error = node.token.is_keyword("error");
    if (node.kind != Syntax::Kind::call || !(is_error || node.token.is_keyword("sensitivity"))) {
      std::ranges::for_each(node.operands, name_calls);
      return;
    }
    const std::string& goal = node.operands[0].token.text;
    const std::string& by = node.operands.back().token.text;
    if (node.operands.size() != (is_error ? 1 : 2) || !is_plain_name(node.operands[0]) ||
        !goals_.contains(goal) || (!is_error && !sizes_.contains(by))) {
      throw PlacedError(
          node.token.place,
          is_error ? "error takes the name of one goal"
                   : "here a sensitivity takes the name of a goal, and a size of the mesh");
    }
    const std::string name = join({node.token.text, goal, by}, " ");
    parameters[name] = is_error ? goal_error(goal) : goal_slope(goal, by);
    node = {Syntax::Kind::word, {Token::Kind::name, name, node.token.place}};
  };
  name_calls(syntax);
  // A definition that is differentiated elsewhere is replaced by its plain value here.
  for (const auto& [name, definition] : definitions_) {
    if (definition.is_parameter && !parameters.contains(name)) {
      parameters[name] = value_of(definition.name);
    }
  }
  return evaluate(syntax, parameters);
}

}  // namespace pudwr::app
