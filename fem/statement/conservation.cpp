#include "fem/statement/conservation.hpp"

#include <algorithm>
#include <cmath>

#include "fem/data/primitive.hpp"
#include "fem/form/derivative.hpp"
#include "fem/form/traversal.hpp"
#include "fem/statement/model.hpp"

namespace pudwr::detail {
namespace {

/// A coefficient of dt(u) that expands to more products than this is left in its stated form.
constexpr std::size_t most_products = 16;

/// A sum of products, each of a formula of position and a formula of the field.
using Products = std::vector<std::array<SymbolicExpression, 2>>;

std::optional<Products> separated(const SymbolicExpression& node, const SymbolicExpression& field) {
  if (!node.uses(uses_functions)) return Products{{node, 1}};
  if (node->uses == field->uses && symbols_in(node, Role::unknown) == std::vector{field->symbol}) {
    return Products{{1, node}};
  }
  const std::vector<SymbolicExpression>& a = node->arguments;
  const bool is_product = node->op == Op::multiply || node->op == Op::chain;
  const bool is_sum = node->op == Op::add || node->op == Op::subtract || node->op == Op::negate ||
                      (node->op == Op::select && !a[0].uses(uses_functions));
  Products sum;
  if (is_product || node->op == Op::divide) {
    const auto left = separated(a[0], field);
    const auto right = separated(a[1], field);
    if (!left || !right || (!is_product && right->size() > 1)) return std::nullopt;
    const Op op = is_product ? Op::multiply : Op::divide;
    for (const auto& l : *left) {
      for (const auto& r : *right) {
        sum.push_back({apply(op, {l[0], r[0]}), apply(op, {l[1], r[1]})});
      }
    }
  }
  for (std::size_t i = node->op == Op::select ? 1 : 0; is_sum && i < a.size(); ++i) {
    const auto part = separated(a[i], field);
    if (!part) return std::nullopt;
    for (const auto& [weight, formula] : *part) {
      sum.push_back({derivative_by_argument(node, i) * weight, formula});
    }
  }
  return sum.empty() || sum.size() > most_products ? std::nullopt : std::optional(sum);
}

/// The stored quantity H(u) v for the terms with one field's dt in an integrand. Returns nothing if
/// those terms are linear, or are not of the form c(u) dt(u) v.
std::optional<SymbolicExpression> stored_in(const SymbolicExpression& integrand, Symbol rate,
                                            bool& varies_in_space) {
  const SymbolicExpression field = symbol(Role::unknown, rate.component);
  const SymbolicExpression factor = partial_derivative(integrand, SymbolicExpression(rate));
  if (rate.derivative != Derivative::none || !factor.uses(uses_role(Role::unknown))) {
    return std::nullopt;
  }
  SymbolicExpression stored = 0;
  for (const Symbol test : symbols_in(factor, Role::test)) {
    const auto products = separated(partial_derivative(factor, SymbolicExpression(test)), field);
    if (!products) return std::nullopt;
    for (const auto& [weight, capacity] : *products) {
      if (!std::isfinite(evaluate_at(capacity, 0, 0))) {
        return std::nullopt;  // c(0) is not finite, so H cannot be integrated from 0
      }
      stored = stored + weight * antiderivative_of(capacity, field) * SymbolicExpression(test);
      varies_in_space = varies_in_space || weight.uses(uses_role(Role::geometry));
    }
  }
  return stored;
}

}  // namespace

Conservation conservative_form(const Statement& statement) {
  const SymbolicExpression sum = with_parameters_fixed(statement.sum.value_or(0));
  const SymbolicExpression at_start = symbol(Role::clock, weight_of_initial_value);
  const auto initial_value = [&](Symbol s) {
    return with_parameters_fixed(statement.initial[s.component].value_or(0));
  };
  ExpressionMap<SymbolicExpression> factors;
  for (const auto& [term, factor] : derivatives_by_functionals(sum)) factors[term] = factor;
  Conservation result{0, 0};
  result.rest = rewrite(
      sum, uses_functional, [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
        const SymbolicExpression factor = is_functional(node->op) ? factors.at(node) : node;
        if (!is_functional(node->op) || !factor.is_constant()) return rebuilt;
        std::vector<SymbolicExpression> arguments = node->arguments;
        SymbolicExpression stored = 0;
        for (const Symbol rate : symbols_in(arguments[0], Role::known)) {
          const std::optional<SymbolicExpression> part =
              stored_in(arguments[0], rate, result.varies_in_space);
          if (!part) continue;
          stored = stored + *part;
          arguments[0] = substitute(arguments[0], Role::known, [&](Symbol s) {
            return s == rate ? 0 : SymbolicExpression(s);
          });
        }
        if (stored.is(0)) return rebuilt;
        const SymbolicExpression rest =
            arguments[0] - at_start * substitute(stored, Role::unknown, initial_value);
        arguments[0] = stored;
        result.stored = result.stored + factor * rebuild(node, arguments);
        arguments[0] = rest;
        return rebuild(node, arguments);
      });
  return result;
}

}  // namespace pudwr::detail
