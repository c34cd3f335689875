// A complex expression is a pair of real ones. Only the expression language knows complex numbers.
#pragma once

#include <optional>

#include "fem/form/tensor.hpp"

namespace pudwr::detail {

inline bool is_complex(const Expression& a) { return !a.tensor().imaginary.empty(); }

/// The result is a real expression if the imaginary part vanishes.
Expression from_parts(const Expression& real_part, const Expression& imaginary_part);

/// Extends to complex arguments a real operation that is linear in one argument, linear in two
/// jointly, or bilinear.
Expression by_parts(const Expression& a,
                    const std::function<Expression(const Expression&)>& operation);
using Operation = std::function<Expression(const Expression&, const Expression&)>;
Expression by_parts(const Expression& a, const Expression& b, const Operation& operation);
Expression complex_product(const Expression& a, const Expression& b, const Operation& operation);

/// A function of a complex scalar, on the principal branch. Throws InputError if the function takes
/// only real arguments.
Expression complex_function(Op op, const Expression& a);
Expression complex_power(const Expression& base, const Expression& exponent);
Expression modulus(const Expression& a);
/// Returns re^2 + im^2 if `a` is the modulus of a complex value. With it, even powers of a modulus
/// become polynomials.
std::optional<SymbolicExpression> square_under_modulus(const SymbolicExpression& a);

}  // namespace pudwr::detail
