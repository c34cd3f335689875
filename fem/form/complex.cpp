#include "fem/form/complex.hpp"

#include <algorithm>
#include <cmath>

#include "pudwr/error.hpp"

namespace pudwr {
namespace detail {
namespace {

/// Added under the square root of a modulus, to keep the derivatives finite at zero.
constexpr double under_modulus = 1e-200;
constexpr double highest_product_power = 16;

Expression squared_modulus(const Expression& a) { return real(a) * real(a) + imag(a) * imag(a); }

// The complex square root. Each part is computed by the formula that avoids cancellation.
Expression complex_root(const Expression& a) {
  const Expression larger = sqrt((modulus(a) + abs(real(a))) / 2);
  const Expression smaller = imag(a) / (2 * larger);
  return where(real(a) >= 0, from_parts(larger, smaller),
               where(imag(a) < 0, -1, 1) * from_parts(smaller, larger));
}

}  // namespace

Expression from_parts(const Expression& real_part, const Expression& imaginary_part) {
  const std::vector<SymbolicExpression>& imaginary = entries_of(imaginary_part);
  if (std::ranges::all_of(imaginary, [](const SymbolicExpression& entry) { return entry.is(0); })) {
    return real_part;
  }
  return Expression(Tensor{real_part.rank(), entries_of(real_part), imaginary});
}

Expression by_parts(const Expression& a,
                    const std::function<Expression(const Expression&)>& operation) {
  return from_parts(operation(real(a)), operation(imag(a)));
}

Expression by_parts(const Expression& a, const Expression& b, const Operation& operation) {
  return from_parts(operation(real(a), real(b)), operation(imag(a), imag(b)));
}

Expression complex_product(const Expression& a, const Expression& b, const Operation& operation) {
  return from_parts(operation(real(a), real(b)) - operation(imag(a), imag(b)),
                    operation(real(a), imag(b)) + operation(imag(a), real(b)));
}

Expression complex_function(Op op, const Expression& a) {
  require_rank(a, 0, "an argument of '" + std::string(name_of(op)) + "'");
  const Expression x = real(a);
  const Expression y = imag(a);
  switch (op) {
    case Op::sqrt:
      return complex_root(a);
    case Op::exp:
      return exp(x) * from_parts(cos(y), sin(y));
    case Op::log:
      return from_parts(log(squared_modulus(a)) / 2, angle(a));
    case Op::sin:
      return from_parts(sin(x) * cosh(y), cos(x) * sinh(y));
    case Op::cos:
      return from_parts(cos(x) * cosh(y), -sin(x) * sinh(y));
    case Op::sinh:
      return from_parts(sinh(x) * cos(y), cosh(x) * sin(y));
    case Op::cosh:
      return from_parts(cosh(x) * cos(y), sinh(x) * sin(y));
    case Op::tan:
      return sin(a) / cos(a);
    case Op::tanh:
      return sinh(a) / cosh(a);
    default:
      throw InputError("'" + std::string(name_of(op)) +
                       "' takes real arguments; take the real, imag or abs of a complex one");
  }
}

Expression complex_power(const Expression& base, const Expression& exponent) {
  require_rank(base, 0, "an argument of '^'");
  const SymbolicExpression power = scalar_of(real(exponent), "an argument of '^'");
  if (is_complex(exponent) || !power.is_constant() || power->value != std::round(power->value) ||
      std::abs(power->value) > highest_product_power) {
    return exp(exponent * complex_function(Op::log, base));
  }
  Expression product = 1;
  for (int i = 0; i < std::abs(power->value); ++i) product = product * base;
  return power->value < 0 ? 1 / product : product;
}

Expression modulus(const Expression& a) { return sqrt(under_modulus + squared_modulus(a)); }

std::optional<SymbolicExpression> square_under_modulus(const SymbolicExpression& a) {
  const bool is_modulus = a->op == Op::sqrt && a->arguments[0]->op == Op::add &&
                          a->arguments[0]->arguments[0].is(under_modulus);
  return is_modulus ? std::optional(a->arguments[0]->arguments[1]) : std::nullopt;
}

}  // namespace detail

using namespace detail;

Expression imaginary_unit() { return from_parts(0, 1); }

Expression real(const Expression& a) { return Expression(Tensor{a.rank(), a.tensor().entries}); }

Expression imag(const Expression& a) {
  return tabulate(a.rank(), [&](int i) { return is_complex(a) ? a.tensor().imaginary[i] : 0; });
}

Expression conj(const Expression& a) { return from_parts(real(a), -imag(a)); }

Expression angle(const Expression& a) { return atan2(imag(a), real(a)); }

}  // namespace pudwr
