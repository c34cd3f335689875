// Builds nodes, folding constants and dropping zeros and ones on the way. Derivatives are mostly
// zeros, so this is what keeps them small.
#pragma once

#include "fem/form/scalar.hpp"

namespace pudwr::detail {

SymbolicExpression apply(Op op, std::vector<SymbolicExpression> arguments);
/// The operation of `node` applied to other arguments.
SymbolicExpression rebuild(const SymbolicExpression& node,
                           std::vector<SymbolicExpression> arguments);

/// The constant that norm() adds under its square root, to keep derivatives finite at zero.
inline constexpr double trace_in_norm = 1e-100;

inline SymbolicExpression reading_of(const SymbolicExpression& table, LookupTable::Reading what) {
  Node node = *table;
  node.value = what;
  return SymbolicExpression(std::move(node));
}

inline SymbolicExpression operator-(const SymbolicExpression& a) { return apply(Op::negate, {a}); }
inline SymbolicExpression operator+(const SymbolicExpression& a, const SymbolicExpression& b) {
  return apply(Op::add, {a, b});
}
inline SymbolicExpression operator-(const SymbolicExpression& a, const SymbolicExpression& b) {
  return apply(Op::subtract, {a, b});
}
inline SymbolicExpression operator*(const SymbolicExpression& a, const SymbolicExpression& b) {
  return apply(Op::multiply, {a, b});
}
inline SymbolicExpression operator/(const SymbolicExpression& a, const SymbolicExpression& b) {
  return apply(Op::divide, {a, b});
}

inline SymbolicExpression symbol(Role role, int component,
                                 Derivative derivative = Derivative::none) {
  return SymbolicExpression(Symbol{role, component, derivative});
}

}  // namespace pudwr::detail
