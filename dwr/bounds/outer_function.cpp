#include "dwr/bounds/outer_function.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

enum class Dependence { none, linear, nonlinear };

/// How each subexpression of the goal depends on the solution. This is read from the operations,
/// since a zero second derivative would also make a step such as if(R < 1, 0, 1) look linear.
ExpressionMap<Dependence> dependences_in(const SymbolicExpression& goal) {
  ExpressionMap<Dependence> found;
  for (const SymbolicExpression& node : postorder(goal)) {
    if (is_functional(node->op)) {
      found[node] = depends_on_solution(node) ? Dependence::linear : Dependence::none;
      continue;
    }
    std::array<Dependence, 3> of{};
    for (std::size_t i = 0; i < node->arguments.size(); ++i) of[i] = found.at(node->arguments[i]);
    const Op op = node->op;
    const bool is_linear =
        op == Op::add || op == Op::subtract || op == Op::negate ||
        ((op == Op::multiply || op == Op::select) && of[0] == Dependence::none) ||
        ((op == Op::multiply || op == Op::divide) && of[1] == Dependence::none);
    const Dependence highest = std::ranges::max(of);
    found[node] = is_linear || highest == Dependence::none ? highest : Dependence::nonlinear;
  }
  return found;
}

/// Widens an interval by the round-off of one floating-point operation.
Interval rounded_outwards(Interval a) {
  constexpr double round_off = 4 * std::numeric_limits<double>::epsilon();
  if (std::isnan(a.low) || std::isnan(a.high)) return {-HUGE_VAL, HUGE_VAL};
  return {a.low * (1 - std::copysign(round_off, a.low)),
          a.high * (1 + std::copysign(round_off, a.high))};
}

}  // namespace

bool depends_on_solution(const SymbolicExpression& functional) {
  return functional->arguments[0].uses(uses_role(Role::unknown));
}

OuterFunction::OuterFunction(const SymbolicExpression& goal) {
  const ExpressionMap<Dependence> dependences = dependences_in(goal);
  const auto is_outer = [&](const SymbolicExpression& node) {
    return dependences.at(node) == Dependence::nonlinear;
  };
  for (const SymbolicExpression& node : postorder(std::array{goal}, is_outer)) {
    if (is_outer(node)) {
      nodes_.push_back(node);
    } else if (!node.is_constant() || node == goal) {
      parts_.push_back(node);
    }
  }
}

std::string OuterFunction::obstacle() const {
  for (const SymbolicExpression& node : nodes_) {
    if (node->op == Op::equal || node->op == Op::besselj) return std::string(name_of(node->op));
  }
  return "";
}

Interval OuterFunction::operator()(std::span<const Interval> parts) const {
  ExpressionMap<Interval> ranges;
  for (std::size_t i = 0; i < parts_.size(); ++i) ranges[parts_[i]] = parts[i];
  for (const SymbolicExpression& node : nodes_) {
    std::vector<SymbolicExpression> arguments = node->arguments;
    std::vector<Interval> inputs;
    for (SymbolicExpression& argument : arguments) {
      if (argument.is_constant()) continue;
      inputs.push_back(ranges.at(argument));
      argument = symbol(Role::known, static_cast<int>(inputs.size()) - 1);
    }
    const EnclosureProgram operation(rebuild(node, std::move(arguments)));
    const Interval range = operation(std::span<const Interval>(inputs)).range;
    // A condition that is surely true or false is exactly 1 or 0, and must not be widened for
    // round-off. The same holds for `and` and `or` of such conditions.
    const auto is_decided = [](Interval a) {
      return a.low == a.high && (a.low == 0 || a.low == 1);
    };
    const bool is_exact = is_condition(node->op) || node->op == Op::select ||
                          (is_decided(range) && std::ranges::all_of(inputs, is_decided));
    ranges[node] = is_exact ? range : rounded_outwards(range);
  }
  return ranges.at(nodes_.empty() ? parts_[0] : nodes_.back());
}

}  // namespace pudwr::detail
