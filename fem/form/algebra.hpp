// Builds nodes, folding constants and dropping zeros and ones on the way. Derivatives are mostly
// zeros, so this is what keeps them small.
#pragma once

#include "fem/form/scalar.hpp"

namespace pudwr::detail {

Scalar apply(Op op, std::vector<Scalar> arguments);
/// The same operation applied to other arguments.
Scalar rebuild(const Scalar& node, std::vector<Scalar> arguments);

/// The constant that norm() adds under its square root, to keep derivatives finite at zero.
inline constexpr double trace_in_norm = 1e-100;

inline Scalar reading_of(const Scalar& table, LookupTable::Reading what) {
  Node node = *table;
  node.value = what;
  return Scalar(std::move(node));
}

inline Scalar operator-(const Scalar& a) { return apply(Op::negate, {a}); }
inline Scalar operator+(const Scalar& a, const Scalar& b) { return apply(Op::add, {a, b}); }
inline Scalar operator-(const Scalar& a, const Scalar& b) { return apply(Op::subtract, {a, b}); }
inline Scalar operator*(const Scalar& a, const Scalar& b) { return apply(Op::multiply, {a, b}); }
inline Scalar operator/(const Scalar& a, const Scalar& b) { return apply(Op::divide, {a, b}); }

inline Scalar symbol(Role role, int component, Derivative derivative = Derivative::none) {
  return Scalar(Symbol{role, component, derivative});
}

}  // namespace pudwr::detail
