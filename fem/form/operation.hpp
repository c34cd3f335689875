// The operations of the expression graph, and what each does to numbers.
#pragma once

#include <cstdint>
#include <string_view>

namespace pudwr::detail {

enum class Op : std::uint8_t {
  constant,
  symbol,
  region,     // 1 in the tagged cells; resolved when a form is made
  parameter,  // a named number that goals may be differentiated by
  // Algebraic.
  add,
  subtract,
  multiply,
  divide,
  negate,
  chain,   // outer * inner derivative; zero if the inner one is zero, even if the outer is infinite
  select,  // if(a, b, c)
  data,    // its argument, evaluated once per mesh as the DataKind in Node::value says
  // Conditions.
  less,
  less_equal,
  equal,
  // Functions.
  power,
  sqrt,
  exp,
  log,
  log_slope,  // 1/a as the derivative of log(a): NaN for a < 0, where an energy is undefined too
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  atan2,
  sinh,
  cosh,
  tanh,
  erf,
  erfc,
  besselj,
  table,      // a table's value or slope at the argument, as Node::value says
  call,       // the user's C++ function of x and y
  primitive,  // the antiderivative of the second argument by the first
  // Functionals: numbers that do not depend on x and y.
  integral,
  point_value,
  reaction,
  maximum,
  sensitivity,  // the derivative of the first argument, a goal, by the second
  time_value,
  time_integral,
  time_maximum,
  first_time,  // the first time at which the argument is positive
};

constexpr bool is_condition(Op op) { return op >= Op::less && op <= Op::equal; }
constexpr bool is_function(Op op) { return op >= Op::power && op <= Op::primitive; }
constexpr bool is_functional(Op op) { return op >= Op::integral; }

std::string_view name_of(Op op);

/// Applies an operation to numbers. A condition on a NaN gives NaN, so that min, max and if never
/// hide one.
double compute(Op op, double a, double b = 0, double c = 0);

}  // namespace pudwr::detail
