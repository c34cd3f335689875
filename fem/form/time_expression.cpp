// The public expression language: time.

#include "fem/form/complex.hpp"
#include "fem/form/derivative.hpp"
#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"

namespace pudwr {

using namespace detail;

namespace {

SymbolicExpression rate_of(const SymbolicExpression& a) {
  return differentiate(
      a, uses_functions | uses_functional,
      [](const SymbolicExpression& leaf) -> SymbolicExpression {
        if (leaf->op == Op::integral || leaf->op == Op::point_value) {
          std::vector<SymbolicExpression> arguments = leaf->arguments;
          arguments[0] = rate_of(arguments[0]);
          return rebuild(leaf, arguments);
        }
        if (leaf->op != Op::symbol) {
          throw InputError("dt cannot be taken of " + std::string(name_of(leaf->op)));
        }
        const auto [role, component, derivative] = leaf->symbol;
        if (role == Role::direction) {
          throw InputError(
              "there is no third derivative by time. Add a field w with the equation (dt(u) - "
              "w)*v, "
              "and use dt(dt(w))");
        }
        if (role == Role::known) return symbol(Role::direction, component, derivative);
        if (role == Role::test) throw InputError("a test function has no dt");
        return role == Role::clock ? 1 : symbol(Role::known, component, derivative);
      });
}

Expression over_time(Op op, const Expression& a, const std::vector<SymbolicExpression>& times) {
  if (is_complex(a) && op <= Op::time_integral) {
    return by_parts(a, [&](const Expression& part) { return over_time(op, part, times); });
  }
  Node node{op, {scalar_of(a, "the argument of " + std::string(name_of(op)))}};
  for (const SymbolicExpression& functional : functionals_in(node.arguments[0])) {
    if (functional->op >= Op::time_value) {
      throw InputError("at_time and time_integral do not nest, nor do time_maximum and first_time");
    }
  }
  node.arguments.insert(node.arguments.end(), times.begin(), times.end());
  return to_expression(SymbolicExpression(std::move(node)));
}

}  // namespace

Expression current_time() { return to_expression(symbol(Role::clock, 0)); }

Expression dt(const Expression& a) {
  if (is_complex(a)) return by_parts(a, dt);
  return tabulate(a.rank(), [&](int i) { return rate_of(entries_of(a)[i]); });
}

Expression at_time(const Expression& a, double time) {
  return over_time(Op::time_value, a, {time});
}

Expression time_maximum(const Expression& a) { return over_time(Op::time_maximum, a, {}); }

Expression time_minimum(const Expression& a) { return -time_maximum(-a); }

Expression first_time(const Expression& condition) {
  const SymbolicExpression& holds = scalar_of(condition, "the argument of first_time");
  if (holds->op != Op::less && holds->op != Op::less_equal) {
    throw InputError("first_time takes one comparison by < or >, as in first_time(u(0, 0) > 100)");
  }
  return over_time(Op::first_time, to_expression(holds->arguments[1] - holds->arguments[0]), {});
}

Expression time_integral(const Expression& a) { return over_time(Op::time_integral, a, {}); }

Expression time_integral(const Expression& a, double from, double to) {
  if (!(from < to)) throw InputError("a time_integral must end after it starts");
  return over_time(Op::time_integral, a, {from, to});
}

}  // namespace pudwr
