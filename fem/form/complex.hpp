// A complex expression is two real ones. Nothing beyond the language knows of it.
#pragma once

#include <optional>

#include "fem/form/tensor.hpp"

namespace pudwr::detail {

inline bool is_complex(const Expression& a) { return !a.tensor().imaginary.empty(); }

/// It is real if the imaginary part vanishes.
Expression from_parts(const Expression& real_part, const Expression& imaginary_part);

/// A real operation that is linear in one argument, in two together, or in each of two.
Expression by_parts(const Expression& a,
                    const std::function<Expression(const Expression&)>& operation);
using Operation = std::function<Expression(const Expression&, const Expression&)>;
Expression by_parts(const Expression& a, const Expression& b, const Operation& operation);
Expression complex_product(const Expression& a, const Expression& b, const Operation& operation);

/// Of a complex scalar, on the principal branch. Throws InputError for a function that takes none.
Expression complex_function(Op op, const Expression& a);
Expression complex_power(const Expression& base, const Expression& exponent);
Expression modulus(const Expression& a);
/// What a modulus is the root of, so that its even powers are polynomials.
std::optional<Scalar> square_under_modulus(const Scalar& a);

}  // namespace pudwr::detail
