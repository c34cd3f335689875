#include "fem/form/derivative.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

SymbolicExpression chain(const SymbolicExpression& outer, const SymbolicExpression& inner) {
  return apply(Op::chain, {outer, inner});
}

SymbolicExpression differentiate_power(const SymbolicExpression& f, const SymbolicExpression& da,
                                       const SymbolicExpression& db) {
  const SymbolicExpression& a = f->arguments[0];
  const SymbolicExpression& b = f->arguments[1];
  const SymbolicExpression by_base = b * apply(Op::power, {a, b - 1});
  if (b.is_constant() && b->value >= 1) return by_base * da;
  return chain(by_base, da) + chain(f * apply(Op::log, {a}), db);
}

SymbolicExpression bessel_slope(const SymbolicExpression& f) {
  const double n = f->arguments[0]->value;
  const SymbolicExpression& x = f->arguments[1];
  const SymbolicExpression next = apply(Op::besselj, {n + 1, x});
  return n == std::round(n) ? 0.5 * (apply(Op::besselj, {n - 1, x}) - next) : n / x * f - next;
}

/// The derivative of f from the derivatives d of its arguments.
SymbolicExpression derivative_rule(const SymbolicExpression& f,
                                   const std::vector<SymbolicExpression>& d) {
  const SymbolicExpression& a = f->arguments.front();
  const SymbolicExpression& b = f->arguments.back();
  const SymbolicExpression& da = d.front();
  const SymbolicExpression& db = d.back();
  // clang-format off
  switch (f->op) {
    case Op::add:      return da + db;
    case Op::subtract: return da - db;
    case Op::multiply: return da * b + a * db;
    case Op::divide:   return (da - f * db) / b;
    case Op::negate:   return -da;
    case Op::chain:    return chain(da, b) + chain(a, db);
    case Op::select:   return apply(Op::select, {a, d[1], d[2]});
    case Op::data:     return da;
    case Op::power:    return differentiate_power(f, da, db);
    case Op::sqrt:     return chain(0.5 / f, da);
    case Op::exp:      return f * da;
    case Op::log:      return apply(Op::log_slope, {a}) * da;
    case Op::log_slope: return -(f * f) * da;
    case Op::sin:      return apply(Op::cos, {a}) * da;
    case Op::cos:      return -apply(Op::sin, {a}) * da;
    case Op::tan:      return (1 + f * f) * da;
    case Op::asin:     return chain(1 / apply(Op::sqrt, {1 - a * a}), da);
    case Op::acos:     return chain(-1 / apply(Op::sqrt, {1 - a * a}), da);
    case Op::atan:     return da / (1 + a * a);
    case Op::atan2:    return chain(1 / (a * a + b * b), b * da - a * db);
    case Op::sinh:     return apply(Op::cosh, {a}) * da;
    case Op::cosh:     return apply(Op::sinh, {a}) * da;
    case Op::tanh:     return (1 - f * f) * da;
    case Op::erf:      return 2 * std::numbers::inv_sqrtpi * apply(Op::exp, {-(a * a)}) * da;
    case Op::erfc:     return -2 * std::numbers::inv_sqrtpi * apply(Op::exp, {-(a * a)}) * da;
    case Op::besselj:  return bessel_slope(f) * db;
    case Op::table:    return f->value == 0 ? reading_of(f, LookupTable::slope) * da : 0;
    case Op::primitive: return b * da;
    case Op::call:     throw InputError("a coefficient given as a C++ function cannot be differentiated");
    default:           return 0;  // conditions
  }
  // clang-format on
}

SymbolicExpression chain_rule(const SymbolicExpression& f,
                              const std::vector<SymbolicExpression>& d) {
  const bool varies = std::ranges::any_of(d, [](const SymbolicExpression& a) { return !a.is(0); });
  return varies ? derivative_rule(f, d) : 0;
}

/// A node's derivatives with respect to the functionals in it, keyed by each functional's index.
using SparseGradient = std::map<std::size_t, SymbolicExpression>;

/// The gradient of an operation, by the chain rule from the gradients of its arguments. For a sum,
/// one argument's gradient is reused and only the entries that change are updated. It is moved
/// rather than copied if `is_last_use` allows.
SparseGradient gradient_of(const SymbolicExpression& node,
                           const std::vector<SparseGradient*>& of_arguments,
                           const std::vector<bool>& is_last_use) {
  const bool is_sum = node->op == Op::add || node->op == Op::subtract;
  const std::size_t kept =
      node->op == Op::add && of_arguments[1]->size() > of_arguments[0]->size() ? 1 : 0;
  SparseGradient changed;
  for (std::size_t k = 0; k < of_arguments.size(); ++k) {
    if (is_sum && k == kept) continue;
    for (const auto& entry : *of_arguments[k]) changed.try_emplace(entry.first);
  }
  for (auto& [functional, derivative] : changed) {
    std::vector<SymbolicExpression> d;
    for (const SparseGradient* gradient : of_arguments) {
      const auto found = gradient->find(functional);
      d.push_back(found == gradient->end() ? 0 : found->second);
    }
    derivative = chain_rule(node, d);
  }
  if (!is_sum) return changed;
  SparseGradient gradient =
      is_last_use[kept] ? std::move(*of_arguments[kept]) : *of_arguments[kept];
  for (auto& [functional, derivative] : changed) gradient[functional] = std::move(derivative);
  return gradient;
}

}  // namespace

SymbolicExpression differentiate(
    const SymbolicExpression& root, Uses what,
    const std::function<SymbolicExpression(const SymbolicExpression&)>& of_leaf) {
  const NodeOrder order(root, what);
  std::vector<SymbolicExpression> derivatives(order.size());
  std::vector<SymbolicExpression> d;
  for (std::size_t i = 0; i < order.size(); ++i) {
    const SymbolicExpression& node = order[i];
    if (!node.uses(what)) continue;
    if (node->op == Op::symbol || node->op == Op::parameter || is_functional(node->op)) {
      derivatives[i] = of_leaf(node);
      continue;
    }
    d.clear();
    for (const SymbolicExpression& argument : node->arguments) {
      d.push_back(derivatives[order.place_of(argument)]);
    }
    derivatives[i] = chain_rule(node, d);
  }
  return derivatives.back();
}

std::vector<FunctionalDerivative> derivatives_by_functionals(const SymbolicExpression& root) {
  const NodeOrder order(root, uses_functional);
  const auto is_entered = [](const SymbolicExpression& node) {
    return node.uses(uses_functional) && !is_functional(node->op);
  };
  std::vector<int> uses_left(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) {
    if (!is_entered(order[i])) continue;
    for (const SymbolicExpression& argument : order[i]->arguments) {
      ++uses_left[order.place_of(argument)];
    }
  }
  std::vector<FunctionalDerivative> result;
  std::vector<SparseGradient> gradients(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) {
    const SymbolicExpression& node = order[i];
    if (is_functional(node->op)) {
      gradients[i] = {{result.size(), 1}};
      result.push_back({node, 0});
    }
    if (!is_entered(node)) continue;
    std::vector<SparseGradient*> of_arguments;
    std::vector<bool> is_last_use;
    for (const SymbolicExpression& argument : node->arguments) {
      of_arguments.push_back(&gradients[order.place_of(argument)]);
      is_last_use.push_back(--uses_left[order.place_of(argument)] == 0);
    }
    gradients[i] = gradient_of(node, of_arguments, is_last_use);
    for (std::size_t k = 0; k < of_arguments.size(); ++k) {
      if (is_last_use[k]) of_arguments[k]->clear();
    }
  }
  for (const auto& [number, derivative] : gradients.back()) result[number].derivative = derivative;
  return result;
}

SymbolicExpression partial_derivative(const SymbolicExpression& root,
                                      const SymbolicExpression& variable) {
  return differentiate(root, variable->uses,
                       [&](const SymbolicExpression& leaf) { return leaf == variable ? 1 : 0; });
}

SymbolicExpression derivative_by_argument(const SymbolicExpression& node, std::size_t argument) {
  std::vector<SymbolicExpression> unit(node->arguments.size());
  unit[argument] = 1;
  return derivative_rule(node, unit);
}

SymbolicExpression spatial_derivative(const SymbolicExpression& root, int direction) {
  return differentiate(
      root, uses_functions | uses_role(Role::geometry),
      [&](const SymbolicExpression& leaf) -> SymbolicExpression {
        const auto [role, component, derivative] = leaf->symbol;
        if (leaf.uses(uses_normal)) throw InputError("the normal cannot be differentiated");
        if (role == Role::geometry) return component == direction ? 1 : 0;
        if (role == Role::clock) return 0;
        if (order_of(derivative) == 2) {
          throw InputError(
              "fields and test functions have no third derivatives; integrate by parts, "
              "so that -div(grad(u))*v becomes dot(grad(u), grad(v))");
        }
        return symbol(role, component, once_more(derivative, direction));
      });
}

FunctionOf function_in_role(Role role) {
  return [role](int component) { return symbol(role, component); };
}

SymbolicExpression insert_function(Symbol symbol, const FunctionOf& function) {
  SymbolicExpression value = function(symbol.component);
  for (int direction = 0; direction < 2; ++direction) {
    for (int i = 0; i < orders_of(symbol.derivative)[direction]; ++i) {
      value = spatial_derivative(value, direction);
    }
  }
  return value;
}

SymbolicExpression gateaux_derivative(const SymbolicExpression& root, const FunctionOf& direction) {
  return differentiate(root, uses_role(Role::unknown), [&](const SymbolicExpression& leaf) {
    return insert_function(leaf->symbol, direction);
  });
}

}  // namespace pudwr::detail
