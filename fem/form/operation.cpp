#include "fem/form/operation.hpp"

#include <array>
#include <cmath>
#include <stdexcept>

#include "fem/form/bessel.hpp"

namespace pudwr::detail {

std::string_view name_of(Op op) {
  constexpr std::array names{"",
                             "",
                             "",
                             "",
                             "+",
                             "-",
                             "*",
                             "/",
                             "-",
                             "*",
                             "if",
                             "",
                             "<",
                             "<=",
                             "==",
                             "^",
                             "sqrt",
                             "exp",
                             "log",
                             "log",
                             "sin",
                             "cos",
                             "tan",
                             "asin",
                             "acos",
                             "atan",
                             "atan2",
                             "sinh",
                             "cosh",
                             "tanh",
                             "erf",
                             "erfc",
                             "besselj",
                             "table",
                             "coefficient",
                             "primitive",
                             "integral",
                             "at",
                             "reaction",
                             "maximum",
                             "sensitivity",
                             "at_time",
                             "time_integral",
                             "time_maximum",
                             "first_time"};
  static_assert(names.size() == static_cast<int>(Op::first_time) + 1);
  return names[static_cast<int>(op)];
}

double compute(Op op, double a, double b, double c) {
  if (is_condition(op) && std::isunordered(a, b)) return a + b;
  // clang-format off
  switch (op) {
    case Op::add:            return a + b;
    case Op::subtract:       return a - b;
    case Op::multiply:       return a * b;
    case Op::divide:         return a / b;
    case Op::negate:         return -a;
    case Op::chain:          return b == 0 ? 0 : a * b;
    case Op::select:         return std::isnan(a) ? a : a != 0 ? b : c;
    case Op::data:           return a;
    case Op::less:           return a < b ? 1 : 0;
    case Op::less_equal:     return a <= b ? 1 : 0;
    case Op::equal:          return a == b ? 1 : 0;
    case Op::power:          return std::pow(a, b);
    case Op::sqrt:           return std::sqrt(a);
    case Op::exp:            return std::exp(a);
    case Op::log:            return std::log(a);
    case Op::log_slope:      return a < 0 ? std::nan("") : 1 / a;
    case Op::sin:            return std::sin(a);
    case Op::cos:            return std::cos(a);
    case Op::tan:            return std::tan(a);
    case Op::asin:           return std::asin(a);
    case Op::acos:           return std::acos(a);
    case Op::atan:           return std::atan(a);
    case Op::atan2:          return std::atan2(a, b);
    case Op::sinh:           return std::sinh(a);
    case Op::cosh:           return std::cosh(a);
    case Op::tanh:           return std::tanh(a);
    case Op::erf:            return std::erf(a);
    case Op::erfc:           return std::erfc(a);
    case Op::besselj:        return bessel_j(a, b);
    default:                 throw std::logic_error("not an operation on numbers");
  }
  // clang-format on
}

}  // namespace pudwr::detail
