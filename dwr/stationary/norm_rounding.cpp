#include "dwr/stationary/norm_rounding.hpp"

#include <algorithm>
#include <cmath>

#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

/// A norm's typical size is unknown before the first solve, so eps starts so large that the norm's
/// term drops out.
constexpr double unknown_size = 1e30;
constexpr double first_share = 0.5;
constexpr double shrinking = 5;
constexpr double further_shrinking = 100;
constexpr int most_failures = 8;

/// The expressions under the square roots of those norms that the residual divides by.
std::vector<SymbolicExpression> radicands_in(const Form& residual) {
  std::vector<SymbolicExpression> found;
  for (const Form::Term& term : residual.terms()) {
    for (const SymbolicExpression& node : postorder(term.integrand)) {
      if (node->op != Op::divide) continue;
      for (const SymbolicExpression& part : postorder(node->arguments[1])) {
        if (part->op == Op::add && part->arguments[0] == SymbolicExpression(trace_in_norm) &&
            part.uses(uses_role(Role::unknown)) && std::ranges::count(found, part) == 0) {
          found.push_back(part);
        }
      }
    }
  }
  return found;
}

}  // namespace

Vector NormRegularisation::squares() const {
  Vector squares;
  for (const double size : sizes_) squares.push_back(std::pow(share_ * size, 2));
  return squares;
}

Equation NormRegularisation::applied_to(Equation equation) const {
  if (!is_on()) return equation;
  const Vector added = squares();
  equation.residual = equation.residual.map([&](const SymbolicExpression& integrand) {
    return rewrite_deeply(
        integrand, [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
          const auto at = std::ranges::find(radicands_, node);
          return at == radicands_.end() ? rebuilt
                                        : added[at - radicands_.begin()] + rebuilt->arguments[1];
        });
  });
  return equation;
}

bool NormRegularisation::widen(const Equation& equation) {
  if (is_on()) {
    share_ *= std::sqrt(shrinking);
    return ++failures_ < most_failures && share_ < first_share;
  }
  radicands_ = radicands_in(equation.residual);
  sizes_.assign(radicands_.size(), unknown_size);
  share_ = radicands_.empty() ? 0 : first_share;
  return is_on();
}

void NormRegularisation::narrow(DiscreteProblem& problem, const PrimalAdjointPair& solution) {
  if (!is_on()) return;
  const Arguments at = problem.with_known({{Role::unknown, solution.space.get(), solution.u}});
  const double area = problem.integrator().integrate(Form({}, 1), {});
  for (std::size_t i = 0; i < sizes_.size(); ++i) {
    const double size =
        std::sqrt(problem.integrator().integrate(Form({}, radicands_[i]), at) / area);
    // The size is measured only once. If the norm vanishes everywhere, the size would otherwise
    // shrink with eps.
    if (sizes_[i] == unknown_size && std::isfinite(size)) sizes_[i] = size;
  }
  share_ = std::max(final_share_ / further_shrinking, share_ / shrinking);
}

}  // namespace pudwr::detail
