// The public expression language, entry by entry: arithmetic, conditions, functions, functionals.
#include "pudwr/expression.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "fem/form/complex.hpp"
#include "fem/form/interface.hpp"
#include "fem/form/tensor.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr {

using namespace detail;

namespace {

template <class... Arguments>
Expression on_scalars(Op op, const Arguments&... arguments) {
  for (const Expression* argument : {&arguments...}) {
    if (is_complex(*argument)) return complex_function(op, *argument);
  }
  const std::string what = "an argument of '" + std::string(name_of(op)) + "'";
  return to_expression(detail::apply(op, {scalar_of(arguments, what)...}));
}

Expression entry_by_entry(Op op, const Expression& a, const Expression& b) {
  if (is_complex(a) || is_complex(b)) {
    return by_parts(a, b, [&](const auto& x, const auto& y) { return entry_by_entry(op, x, y); });
  }
  require_same_shape(a, b, "the two sides of '" + std::string(name_of(op)) + "'");
  return tabulate(a.rank(), [&](int i) {
    return detail::apply(op, {entries_of(a)[i], entries_of(b)[i]});
  });
}

Expression functional(Op op, const Expression& a, const std::string& tag,
                      const std::vector<SymbolicExpression>& point = {}) {
  if (is_complex(a) && op != Op::maximum) {
    return by_parts(a, [&](const Expression& part) { return functional(op, part, tag, point); });
  }
  return tabulate(a.rank(), [&](int i) {
    Node node{.op = op, .arguments = point, .tag = tag};
    const SymbolicExpression& argument = entries_of(a)[i];
    if (argument.uses(uses_functional)) {
      throw InputError(
          "an integral or point value cannot stand inside another. Move it outside: "
          "integral(u - u(0, 0)) is integral(u) - integral(1)*u(0, 0)");
    }
    node.arguments.insert(node.arguments.begin(), argument);
    return SymbolicExpression(std::move(node));
  });
}

const std::string& checked_tag(const std::string& tag) {
  if (tag.empty()) throw InputError("a tag cannot be empty");
  return tag;
}

}  // namespace

Expression::Expression(double value) : Expression(Tensor{0, {value}}) {}

Expression::Expression(Tensor tensor) : tensor_(std::make_shared<Tensor>(std::move(tensor))) {}

int Expression::rank() const { return tensor_->rank; }

Expression Expression::operator[](int index) const {
  if (rank() == 0) throw InputError("a scalar has no entries to index");
  if (index != 0 && index != 1) {
    throw InputError("an index is 0 or 1, not " + std::to_string(index));
  }
  if (is_complex(*this)) {
    return by_parts(*this, [&](const Expression& part) { return part[index]; });
  }
  return tabulate(rank() - 1, [&](int i) { return tensor_->entries[(index << (rank() - 1)) + i]; });
}

Expression coordinate(int direction) {
  return tabulate(1, [](int i) { return symbol(Role::geometry, position_x + i); })[direction];
}

Expression outward_normal() {
  return tabulate(1, [](int i) { return symbol(Role::geometry, normal_x + i); });
}

Expression cell_size() { return to_expression(symbol(Role::geometry, size_of_cell)); }

Expression region(const std::string& tag) {
  return to_expression(SymbolicExpression(Node{.op = Op::region, .tag = checked_tag(tag)}));
}

Expression side(const Expression& a, const std::string& region) {
  if (is_complex(a)) return by_parts(a, [&](const Expression& part) { return side(part, region); });
  return tabulate(a.rank(), [&](int i) {
    if (entries_of(a)[i].uses(uses_functional)) {
      throw InputError("side stands inside an integral, as in integral(side(e, region), joint)");
    }
    return from_side(entries_of(a)[i], checked_tag(region));
  });
}

Expression parameter(const std::string& name, double value) {
  if (!std::isfinite(value)) throw InputError("a parameter must be a finite number");
  return to_expression(SymbolicExpression(Node{.op = Op::parameter, .value = value, .tag = name}));
}

Expression stack(const Expression& first, const Expression& second) {
  if (is_complex(first) || is_complex(second)) return by_parts(first, second, stack);
  require_same_shape(first, second, "the two entries of [a, b]");
  const int half = 1 << first.rank();
  return tabulate(first.rank() + 1,
                  [&](int i) { return entries_of(i < half ? first : second)[i % half]; });
}

Expression coefficient(std::function<double(double, double)> function) {
  if (!function) throw InputError("a coefficient needs a function");
  return to_expression(SymbolicExpression(Node{
      .op = Op::call,
      .arguments = {symbol(Role::geometry, position_x), symbol(Role::geometry, position_y)},
      .function = std::make_shared<std::function<double(double, double)>>(std::move(function))}));
}

Expression operator-(const Expression& a) { return -1 * a; }
Expression operator+(const Expression& a, const Expression& b) {
  return entry_by_entry(Op::add, a, b);
}
Expression operator-(const Expression& a, const Expression& b) {
  return entry_by_entry(Op::subtract, a, b);
}

Expression operator*(const Expression& a, const Expression& b) {
  if (a.rank() == 0 || b.rank() == 0) return outer(a, b);
  throw InputError("'*' cannot multiply " + shape_name(a.rank()) + " by " + shape_name(b.rank()) +
                   "; use dot(a, b), inner(a, b) or outer(a, b)");
}

Expression operator/(const Expression& a, const Expression& b) {
  if (is_complex(b)) return a * conj(b) / real(b * conj(b));
  if (is_complex(a)) return by_parts(a, [&](const Expression& part) { return part / b; });
  const SymbolicExpression& divisor = scalar_of(b, "a divisor");
  return tabulate(a.rank(), [&](int i) { return entries_of(a)[i] / divisor; });
}

Expression operator<(const Expression& a, const Expression& b) {
  return on_scalars(Op::less, a, b);
}
Expression operator<=(const Expression& a, const Expression& b) {
  return on_scalars(Op::less_equal, a, b);
}
Expression operator>(const Expression& a, const Expression& b) { return b < a; }
Expression operator>=(const Expression& a, const Expression& b) { return b <= a; }
Expression operator==(const Expression& a, const Expression& b) {
  return on_scalars(Op::equal, a, b);
}
Expression operator!=(const Expression& a, const Expression& b) { return !(a == b); }
Expression operator&&(const Expression& a, const Expression& b) {
  return where(a, where(b, 1, 0), 0);
}
Expression operator||(const Expression& a, const Expression& b) {
  return where(a, 1, where(b, 1, 0));
}
Expression operator!(const Expression& a) { return where(a, 0, 1); }

Expression where(const Expression& condition, const Expression& then, const Expression& otherwise) {
  if (is_complex(then) || is_complex(otherwise)) {
    return by_parts(then, otherwise,
                    [&](const auto& a, const auto& b) { return where(condition, a, b); });
  }
  const SymbolicExpression& holds = scalar_of(condition, "a condition");
  require_same_shape(then, otherwise, "the two branches of 'if'");
  return tabulate(then.rank(), [&](int i) {
    return detail::apply(Op::select, {holds, entries_of(then)[i], entries_of(otherwise)[i]});
  });
}

Expression pow(const Expression& base, const Expression& exponent) {
  if (is_complex(base) || is_complex(exponent)) return complex_power(base, exponent);
  if (const auto square = square_under_modulus(entries_of(base)[0]);
      square && base.rank() == 0 && std::fmod(entries_of(exponent)[0]->value, 2) == 0 &&
      entries_of(exponent)[0].is_constant()) {
    return pow(to_expression(*square), exponent / 2);
  }
  return on_scalars(Op::power, base, exponent);
}
Expression sqrt(const Expression& a) { return on_scalars(Op::sqrt, a); }
Expression exp(const Expression& a) { return on_scalars(Op::exp, a); }
Expression log(const Expression& a) { return on_scalars(Op::log, a); }
Expression sin(const Expression& a) { return on_scalars(Op::sin, a); }
Expression cos(const Expression& a) { return on_scalars(Op::cos, a); }
Expression tan(const Expression& a) { return on_scalars(Op::tan, a); }
Expression asin(const Expression& a) { return on_scalars(Op::asin, a); }
Expression acos(const Expression& a) { return on_scalars(Op::acos, a); }
Expression atan(const Expression& a) { return on_scalars(Op::atan, a); }
Expression atan2(const Expression& y, const Expression& x) { return on_scalars(Op::atan2, y, x); }
Expression sinh(const Expression& a) { return on_scalars(Op::sinh, a); }
Expression cosh(const Expression& a) { return on_scalars(Op::cosh, a); }
Expression tanh(const Expression& a) { return on_scalars(Op::tanh, a); }

Expression erf(const Expression& a) { return on_scalars(Op::erf, a); }
Expression erfc(const Expression& a) { return on_scalars(Op::erfc, a); }
Expression log10(const Expression& a) { return log(a) / std::numbers::ln10; }
Expression sign(const Expression& a) { return where(a < 0, -1, where(a > 0, 1, 0)); }

Expression besselj(double order, const Expression& a) {
  if (!(std::abs(order) <= 100) || (order < 0 && order != std::round(order))) {
    throw InputError("the order of besselj must be from 0 to 100, or whole from -100");
  }
  return on_scalars(Op::besselj, Expression(order), a);
}

Lookup::Lookup(const std::string& name, std::vector<std::array<double, 2>> rows) {
  const std::string what = "the table " + quote(name);
  if (rows.size() < 2) throw InputError(what + " needs at least two rows");
  for (const auto& [x, y] : rows) {
    if (!std::isfinite(x - y)) throw InputError(what + " holds a number that is not finite");
  }
  std::ranges::sort(rows);
  for (std::size_t i = 1; i < rows.size(); ++i) {
    if (rows[i][0] != rows[i - 1][0]) continue;
    throw InputError(what + " has two rows for " + to_text(rows[i][0], 12) +
                     ". Keep one; for a step, move one of them a little");
  }
  table_ = std::make_shared<LookupTable>(LookupTable{name, std::move(rows)});
}

Expression Lookup::operator()(const Expression& a) const {
  const SymbolicExpression& argument = scalar_of(a, "the argument of " + quote(table_->name));
  return to_expression(
      SymbolicExpression(Node{.op = Op::table, .arguments = {argument}, .table = table_}));
}

Expression abs(const Expression& a) {
  require_rank(a, 0, "the argument of abs (see norm)");
  return is_complex(a) ? modulus(a) : where(a < 0, -a, a);
}
Expression min(const Expression& a, const Expression& b) { return where(b < a, b, a); }
Expression max(const Expression& a, const Expression& b) { return where(a < b, b, a); }

Expression integral(const Expression& integrand) { return functional(Op::integral, integrand, ""); }

Expression integral(const Expression& integrand, const std::string& tag) {
  return functional(Op::integral, integrand, checked_tag(tag));
}

Expression integral_over(const Expression& integrand, const std::vector<std::string>& tags) {
  for (const std::string& tag : tags) checked_tag(tag);
  return integral(integrand, join(tags, "\n"));
}

Expression maximum(const Expression& a, const std::string& tag) {
  require_rank(a, 0, "the argument of maximum or minimum");
  return functional(Op::maximum, a, tag);
}
Expression minimum(const Expression& a, const std::string& tag) { return -maximum(-a, tag); }

Expression maximum_over(const Expression& a, const std::vector<std::string>& tags) {
  for (const std::string& tag : tags) checked_tag(tag);
  return maximum(a, join(tags, "\n"));
}
Expression minimum_over(const Expression& a, const std::vector<std::string>& tags) {
  return -maximum_over(-a, tags);
}

Expression sensitivity(const Expression& goal, const Expression& by) {
  if (is_complex(goal)) {
    return by_parts(goal, [&](const Expression& part) { return sensitivity(part, by); });
  }
  const SymbolicExpression& variable = scalar_of(by, "what a sensitivity is taken by");
  if (variable->op != Op::parameter) {
    throw InputError(
        "a sensitivity is taken by a parameter: in a file, a definition that is a number");
  }
  return to_expression(
      SymbolicExpression(Node{Op::sensitivity, {scalar_of(goal, "a goal"), variable}}));
}

Expression at(const Expression& a, double x, double y) {
  return functional(Op::point_value, a, "", {x, y});
}

Expression reaction(const Expression& field, const std::string& tag) {
  if (is_complex(field)) {
    return by_parts(field, [&](const Expression& part) { return reaction(part, tag); });
  }
  for (const SymbolicExpression& entry : entries_of(field)) {
    if (entry == symbol(Role::unknown, entry->symbol.component)) continue;
    throw InputError("reaction needs a field or one of its components, as in reaction(u[0], wall)");
  }
  return functional(Op::reaction, field, checked_tag(tag));
}

}  // namespace pudwr
