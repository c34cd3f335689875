#include "fem/form/limit.hpp"

#include <cmath>

#include "fem/form/derivative.hpp"
#include "fem/form/traversal.hpp"
#include "mesh/geometry/degrees.hpp"

namespace pudwr::detail {
namespace {

/// A quotient is replaced by its limit within this fraction of a cell from a zero of its
/// denominator, where the quotient itself is less accurate.
constexpr double at_the_zero = 1e-9;

/// The gradient of a formula at the point, if the formula is zero there; else nothing.
std::optional<Point> slope_at_zero(const SymbolicExpression& formula, Point point, double size) {
  if (formula.uses(~uses_role(Role::geometry)) || formula.is_constant()) return std::nullopt;
  for (const SymbolicExpression& node : postorder(formula)) {
    if (node->op == Op::call) return std::nullopt;
  }
  const Point slope{evaluate_at(spatial_derivative(formula, 0), point.x, point.y),
                    evaluate_at(spatial_derivative(formula, 1), point.x, point.y)};
  const double reach = at_the_zero * size * length(slope);
  const bool vanishes = std::abs(evaluate_at(formula, point.x, point.y)) < reach;
  return vanishes && std::isfinite(reach) ? std::optional(slope) : std::nullopt;
}

/// A node as a numerator and a denominator, if it is written as a quotient.
std::optional<std::array<SymbolicExpression, 2>> as_quotient(const SymbolicExpression& node) {
  const std::vector<SymbolicExpression>& a = node->arguments;
  if (node->op == Op::divide) return std::array{a[0], a[1]};
  if (node->op == Op::power && a[1].is(-1)) return std::array<SymbolicExpression, 2>{1, a[0]};
  for (int i = 0; i < 2 && node->op == Op::multiply; ++i) {
    if (const auto factor = as_quotient(a[i])) {
      return std::array{(*factor)[0] * a[1 - i], (*factor)[1]};
    }
  }
  return std::nullopt;
}

}  // namespace

Limit with_limit_at(const SymbolicExpression& expression, Point point, double size) {
  Limit limit;
  limit.value = rewrite(
      expression, uses_role(Role::geometry),
      [&](const SymbolicExpression&, const SymbolicExpression& node) {
        const auto quotient = as_quotient(node);
        const auto slope = quotient ? slope_at_zero((*quotient)[1], point, size) : std::nullopt;
        if (!slope) return node;
        const SymbolicExpression& numerator = (*quotient)[0];
        if (!numerator.uses(uses_functions) && !slope_at_zero(numerator, point, size)) return node;
        const double steepness = length(*slope);
        const SymbolicExpression rise = slope->x / steepness * spatial_derivative(numerator, 0) +
                                        slope->y / steepness * spatial_derivative(numerator, 1);
        limit.numerators.push_back({numerator, size * rise});
        return rise / steepness;
      });
  return limit;
}

}  // namespace pudwr::detail
