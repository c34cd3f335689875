#include "apps/reader/builtins.hpp"

#include <numbers>
#include <numeric>

#include "pudwr/error.hpp"
#include "pudwr/inspection.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

using Values = std::span<const Expression>;
using Unary = Expression (*)(const Expression&);
using Binary = Expression (*)(const Expression&, const Expression&);

Builtin constant(const Expression& value) {
  return {0, 0, [value](Values) { return value; }};
}

Builtin unary(Unary function) {
  return {1, 1, [function](Values a) { return function(a[0]); }};
}

Builtin binary(Binary function, std::size_t most_arguments = 2) {
  return {2, most_arguments,
          [function](Values a) { return std::accumulate(a.begin() + 1, a.end(), a[0], function); }};
}

using Tags = const std::vector<std::string>&;

Builtin extremum(Expression (*function)(const Expression&, Tags)) {
  return {1, SIZE_MAX, [function](Values a) { return function(a[0], {}); }, function};
}

Expression integral_over_time(Values a) {
  if (a.size() == 1) return time_integral(a[0]);
  if (a.size() == 2) throw InputError("time_integral takes both ends of its interval, or neither");
  return time_integral(a[0], number_of(a[1], "a time"), number_of(a[2], "a time"));
}

Expression point_value(Values a) {
  const double x = number_of(a[1], "a point's coordinate");
  const double y = number_of(a[2], "a point's coordinate");
  return value_at(a[0], x, y);
}

}  // namespace

const std::map<std::string, Builtin>& builtins() {
  static const std::map<std::string, Builtin> table{
      {"x", constant(symbols::x)},
      {"y", constant(symbols::y)},
      {"pi", constant(std::numbers::pi)},
      {"π", constant(std::numbers::pi)},
      {"normal", constant(symbols::normal)},
      {"i", constant(symbols::identity)},
      {"sqrt", unary(sqrt)},
      {"exp", unary(exp)},
      {"log", unary(log)},
      {"sin", unary(sin)},
      {"cos", unary(cos)},
      {"tan", unary(tan)},
      {"asin", unary(asin)},
      {"acos", unary(acos)},
      {"atan", unary(atan)},
      {"atan2", binary(atan2)},
      {"sinh", unary(sinh)},
      {"cosh", unary(cosh)},
      {"tanh", unary(tanh)},
      {"abs", unary(abs)},
      {"min", binary(min, SIZE_MAX)},
      {"max", binary(max, SIZE_MAX)},
      {"grad", unary(grad)},
      {"div", unary(div)},
      {"curl", unary(curl)},
      {"side", {2, 2, {}, [](const Expression& a, Tags tags) { return side(a, tags[0]); }}},
      {"dot", binary(dot)},
      {"inner", binary(inner)},
      {"outer", binary(outer)},
      {"norm", unary(norm)},
      {"sym", unary(sym)},
      {"transpose", unary(transpose)},
      {"trace", unary(trace)},
      {"det", unary(det)},
      {"inverse", unary(inverse)},
      {"if", {3, 3, [](Values a) { return where(a[0], a[1], a[2]); }}},
      {"at", {3, 3, point_value}},
      {"integral", {1, SIZE_MAX, unary(integral).call, integral_over}},
      {"reaction", {2, 2, {}, [](const Expression& a, Tags tags) { return reaction(a, tags[0]); }}},
      {"cell_size", constant(cell_size())},
      {"sign", unary(sign)},
      {"real", unary(real)},
      {"imag", unary(imag)},
      {"conj", unary(conj)},
      {"angle", unary(angle)},
      {"erf", unary(erf)},
      {"erfc", unary(erfc)},
      {"log10", unary(log10)},
      {"besselj",
       {2, 2, [](Values a) { return besselj(number_of(a[0], "the order of besselj"), a[1]); }}},
      {"maximum", extremum(maximum_over)},
      {"minimum", extremum(minimum_over)},
      {"sensitivity", binary(sensitivity)},
      {"dt", unary(dt)},
      {"at_time", {2, 2, [](Values a) { return at_time(a[0], number_of(a[1], "a time")); }}},
      {"time_maximum", unary(time_maximum)},
      {"time_minimum", unary(time_minimum)},
      {"first_time", unary(first_time)},
      {"time_integral", {1, 3, integral_over_time}},
  };
  return table;
}

Expression apply_operator(const std::string& sign, const Expression& a, const Expression& b) {
  static const std::map<std::string, Binary> operators{
      {"+", operator+ },
       {"-", operator- },
        {"*", operator* },
         {"/", operator/ }, {"^", pow},
          {"<", operator<},
           {"<=", operator<= },
            {">", operator> },
             {">=", operator>= },
              {"==", operator== }, {"!=", operator!= }, {"and", operator&& }, {"or", operator|| } };
  return operators.at(sign)(a, b);
}

const Builtin* find_builtin(const std::string& name) {
  const auto found = builtins().find(lower_case(name));
  return found == builtins().end() ? nullptr : &found->second;
}

}  // namespace pudwr::app
