#include "fem/form/derivative.hpp"

#include <cmath>
#include <numbers>

#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

Scalar chain(const Scalar& outer, const Scalar& inner) { return apply(Op::chain, {outer, inner}); }

Scalar differentiate_power(const Scalar& f, const Scalar& da, const Scalar& db) {
  const Scalar& a = f->arguments[0];
  const Scalar& b = f->arguments[1];
  const Scalar by_base = b * apply(Op::power, {a, b - 1});
  if (b.is_constant() && b->value >= 1) return by_base * da;
  return chain(by_base, da) + chain(f * apply(Op::log, {a}), db);
}

Scalar bessel_slope(const Scalar& f) {
  const double n = f->arguments[0]->value;
  const Scalar& x = f->arguments[1];
  const Scalar next = apply(Op::besselj, {n + 1, x});
  return n == std::round(n) ? 0.5 * (apply(Op::besselj, {n - 1, x}) - next) : n / x * f - next;
}

/// The derivative of f from the derivatives d of its arguments.
Scalar derivative_rule(const Scalar& f, const std::vector<Scalar>& d) {
  const Scalar& a = f->arguments.front();
  const Scalar& b = f->arguments.back();
  const Scalar& da = d.front();
  const Scalar& db = d.back();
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

}  // namespace

Scalar differentiate(const Scalar& root, Uses what,
                     const std::function<Scalar(const Scalar&)>& of_leaf) {
  const Scalar zero = 0;
  ScalarMap<Scalar> derivatives;
  for (const Scalar& node : postorder(root, what)) {
    Scalar& derivative = derivatives.emplace(node, zero).first->second;
    if (!node.uses(what)) continue;
    if (node->op == Op::symbol || node->op == Op::parameter || is_functional(node->op)) {
      derivative = of_leaf(node);
      continue;
    }
    std::vector<Scalar> d;
    bool varies = false;
    for (const Scalar& argument : node->arguments) {
      d.push_back(derivatives.at(argument));
      varies = varies || d.back() != zero;
    }
    if (varies) derivative = derivative_rule(node, d);
  }
  return derivatives.at(root);
}

Scalar partial_derivative(const Scalar& root, const Scalar& variable) {
  return differentiate(root, variable->uses,
                       [&](const Scalar& leaf) { return leaf == variable ? 1 : 0; });
}

Scalar derivative_by_argument(const Scalar& node, std::size_t argument) {
  std::vector<Scalar> unit(node->arguments.size());
  unit[argument] = 1;
  return derivative_rule(node, unit);
}

Scalar spatial_derivative(const Scalar& root, int direction) {
  return differentiate(
      root, uses_functions | uses_role(Role::geometry), [&](const Scalar& leaf) -> Scalar {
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

Scalar insert_function(Symbol symbol, const FunctionOf& function) {
  Scalar value = function(symbol.component);
  for (int direction = 0; direction < 2; ++direction) {
    for (int i = 0; i < orders_of(symbol.derivative)[direction]; ++i) {
      value = spatial_derivative(value, direction);
    }
  }
  return value;
}

Scalar gateaux_derivative(const Scalar& root, const FunctionOf& direction) {
  return differentiate(root, uses_role(Role::unknown), [&](const Scalar& leaf) {
    return insert_function(leaf->symbol, direction);
  });
}

}  // namespace pudwr::detail
