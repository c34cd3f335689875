#include "dwr/stationary/smoothing.hpp"

#include <algorithm>

#include "fem/data/feature.hpp"
#include "fem/data/primitive.hpp"
#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

/// Half widths of the average, as fractions of the field's range. Below the narrowest, the second
/// difference in steklov_mean is mostly round-off.
constexpr double first_half_width = 1. / 32;
constexpr double widest_half_width = 0.3;
constexpr double narrowest_half_width = 1e-5;
constexpr double width_shrinking = 4;
/// If the unsmoothed equation is still unsolved after this many levels, it is taken to have no
/// solution.
constexpr int most_smoothed_levels = 30;

/// The component on whose value alone the formula depends, if there is one.
std::optional<Symbol> only_variable_of(const SymbolicExpression& formula) {
  if (formula.uses(~uses_role(Role::unknown)) || is_condition(formula->op)) return std::nullopt;
  const std::vector<Symbol> held = symbols_in(formula, Role::unknown);
  const bool is_alone = held.size() == 1 && held[0].derivative == Derivative::none;
  return is_alone ? std::optional(held[0]) : std::nullopt;
}

SymbolicExpression with_means(const SymbolicExpression& integrand, const Vector& ranges,
                              double share) {
  const SymbolicExpression fixed = with_parameters_fixed(integrand);
  ExpressionMap<SymbolicExpression> means;
  // The largest subformulas of one variable are averaged, since a function of an average would not
  // keep the integral.
  for (const SymbolicExpression& node : postorder(fixed, uses_role(Role::unknown))) {
    if (only_variable_of(node)) continue;
    for (const SymbolicExpression& part : node->arguments) {
      const std::optional<Symbol> held = only_variable_of(part);
      if (!held || !(ranges[held->component] > 0) || features_in(part).empty()) continue;
      means[part] = steklov_mean(part, symbol(Role::unknown, held->component),
                                 share * ranges[held->component]);
    }
  }
  if (means.empty()) return integrand;
  return rewrite(fixed, uses_role(Role::unknown),
                 [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
                   return means.contains(node) ? means.at(node) : rebuilt;
                 });
}

}  // namespace

SymbolicExpression steklov_mean(const SymbolicExpression& formula,
                                const SymbolicExpression& variable, double width) {
  const SymbolicExpression twice =
      antiderivative_of(antiderivative_of(formula, variable), variable);
  const auto shifted = [&](double by) {
    return substitute(twice, variable->symbol.role, [&](Symbol) { return variable + by; });
  };
  return (shifted(width) - 2 * twice + shifted(-width)) / (width * width);
}

Equation Smoothing::applied_to(Equation equation) const {
  if (!is_on()) return equation;
  // The average of a step depends on u where the step itself did not.
  equation.symmetric = equation.linear = false;
  equation.residual = equation.residual.map(
      [&](const SymbolicExpression& integrand) { return with_means(integrand, ranges_, share_); });
  return equation;
}

bool Smoothing::widen(const Equation& equation, const Space& space, ConstView u) {
  std::vector<Interval> spans(space.component_count(), {HUGE_VAL, -HUGE_VAL});
  for (std::size_t i = 0; i < u.size(); ++i) {
    Interval& span = spans[space.component_of_unknowns()[i]];
    span = {std::min(span.low, u[i]), std::max(span.high, u[i])};
  }
  ranges_.clear();
  for (const Interval& span : spans) ranges_.push_back(span.high - span.low);
  share_ = is_on() ? 2 * share_ : last_solved_ > 0 ? last_solved_ : first_half_width;
  return share_ <= widest_half_width && levels_ < most_smoothed_levels &&
         std::ranges::any_of(equation.residual.terms(), [&](const Form::Term& term) {
           return with_means(term.integrand, ranges_, share_) != term.integrand;
         });
}

void Smoothing::narrow() {
  if (!is_on()) return;
  ++levels_;
  last_solved_ = share_;
  share_ = share_ > width_shrinking * narrowest_half_width ? share_ / width_shrinking : 0;
}

}  // namespace pudwr::detail
