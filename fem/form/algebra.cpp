#include "fem/form/algebra.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

namespace pudwr::detail {
namespace {

using Simplified = std::optional<SymbolicExpression>;

bool is_negation(const SymbolicExpression& a) { return a->op == Op::negate; }

// apply() has moved any constant operand of a sum or product to the front, so only `a` can be one.
Simplified simplify_sum(const SymbolicExpression& a, const SymbolicExpression& b) {
  if (a.is(0)) return b;
  if (a == b) return 2 * a;
  if (is_negation(b)) return a - b->arguments[0];
  if (is_negation(a)) return b - a->arguments[0];
  return std::nullopt;
}

Simplified simplify_difference(const SymbolicExpression& a, const SymbolicExpression& b) {
  if (b.is(0)) return a;
  if (a.is(0)) return -b;
  if (a == b) return 0;
  if (is_negation(b)) return a + b->arguments[0];
  return std::nullopt;
}

Simplified simplify_product(const SymbolicExpression& a, const SymbolicExpression& b) {
  if (a.is(0)) return 0;
  if (a.is(1)) return b;
  if (a.is(-1)) return -b;
  if (is_negation(a)) return -(a->arguments[0] * b);
  if (is_negation(b)) return -(a * b->arguments[0]);
  if (a.is_constant() && b->op == Op::multiply && b->arguments[0].is_constant()) {
    return (a * b->arguments[0]) * b->arguments[1];
  }
  return std::nullopt;
}

Simplified simplify(Op op, const std::vector<SymbolicExpression>& arguments) {
  const SymbolicExpression& a = arguments.front();
  const SymbolicExpression& b = arguments.back();
  switch (op) {
    case Op::add:
      return simplify_sum(a, b);
    case Op::subtract:
      return simplify_difference(a, b);
    case Op::multiply:
      return simplify_product(a, b);
    case Op::divide:
      return a.is(0) || b.is(1) ? Simplified(a) : std::nullopt;
    case Op::negate:
      return is_negation(a) ? Simplified(a->arguments[0]) : std::nullopt;
    case Op::chain:
      return a.is_constant() || b.is_constant() ? Simplified(a * b) : std::nullopt;
    case Op::power:
      return b.is(0) ? Simplified(1) : b.is(1) ? Simplified(a) : std::nullopt;
    case Op::select:
      if (a.is_constant() && !std::isnan(a->value)) return arguments[a.is(0) ? 2 : 1];
      return arguments[1] == b ? Simplified(b) : std::nullopt;
    default:
      return std::nullopt;
  }
}

}  // namespace

SymbolicExpression apply(Op op, std::vector<SymbolicExpression> arguments) {
  if (std::ranges::all_of(arguments, &SymbolicExpression::is_constant)) {
    std::array<double, 3> values{};
    for (std::size_t i = 0; i < arguments.size(); ++i) values[i] = arguments[i]->value;
    // log(0) is not folded, so that an error message can name it.
    const double value = compute(op, values[0], values[1], values[2]);
    return std::isfinite(value) ? SymbolicExpression(value)
                                : SymbolicExpression(Node{op, std::move(arguments)});
  }
  if (op == Op::add || op == Op::multiply) {  // one order for a + b and b + a, constants first
    const auto key = [](const SymbolicExpression& s) {
      return std::pair(!s.is_constant(), s->hash);
    };
    if (key(arguments[1]) < key(arguments[0])) std::swap(arguments[0], arguments[1]);
  }
  if (Simplified simpler = simplify(op, arguments)) return *simpler;
  return SymbolicExpression(Node{op, std::move(arguments)});
}

SymbolicExpression rebuild(const SymbolicExpression& node,
                           std::vector<SymbolicExpression> arguments) {
  if (arguments == node->arguments) return node;
  const bool holds_more =
      node->function || node->op == Op::table || node->op == Op::data || is_functional(node->op);
  if (!holds_more) return apply(node->op, std::move(arguments));
  if (node->op == Op::table && arguments[0].is_constant()) {
    return compute(*node, arguments[0]->value, 0, 0);
  }
  Node copy = *node;
  copy.arguments = std::move(arguments);
  return SymbolicExpression(std::move(copy));
}

}  // namespace pudwr::detail
