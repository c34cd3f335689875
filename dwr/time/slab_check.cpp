#include "dwr/time/slab_check.hpp"

#include "dwr/analysis/data_error.hpp"
#include "fem/statement/time.hpp"

namespace pudwr::detail {
namespace {

/// The next level checks many of the same instants, so the integrals of up to this many formulas
/// stay in the cache.
constexpr std::size_t formulas_for_next_level = 100;

/// The equation at an instant, with the Dirichlet data interpolated in time as on the slab. Only
/// their error in space then remains.
Equation with_data_as_in_slab(TimedProblem& timed, const SlabSpace& space, const Step& step,
                              const Instant& instant) {
  Equation equation = timed.stated.with_all_data();
  for (DirichletCondition& given : equation.dirichlet) {
    if (!given.value.uses(uses_role(Role::clock))) continue;
    SymbolicExpression sum = 0;
    for (std::size_t j = 0; j < space.nodes().size(); ++j) {
      timed.set_clock(step, {space.nodes()[j], 0, {}, {}, 0});
      sum = sum + instant.values[j] * at_instant(given.value, timed.now());
    }
    given.value = sum;
  }
  return frozen_at(equation, step.at(instant.share));
}

/// The Lagrangian at one instant. After integration by parts, the conserved quantity H(u) is tested
/// with the adjoint's time derivative, which is the adjoint's component c + n.
Form lagrangian_at_instant(const InstantProblem& problem) {
  const auto n = static_cast<int>(problem.plain().component_names.size());
  const Form tested =
      problem.equation().residual.with(Role::test, Role::adjoint) -
      problem.stored().with(Role::test, [&](int c) { return symbol(Role::adjoint, c + n); });
  return problem.tangent(first_slope) - tested.map([](const SymbolicExpression& a) {
    return symbol(Role::clock, weight_in_time) * a;
  });
}

}  // namespace

Vector data_error_at(TimedProblem& timed, const Formulation& formulation, const SlabSpace& space,
                     const Slab& slab, std::size_t q, const Vector& factors,
                     double residual_weight) {
  const Instant& instant = space.instants()[q];
  const Equation frozen = with_data_as_in_slab(timed, space, slab.step, instant);
  timed.set_clock(slab.step, instant);
  DiscreteProblem there(frozen, timed.goals(), timed.forest(), formulation.quadrature());
  there.known = timed.known;
  PrimalAdjointPair at{space.with_rates().space(),
                       space.state(slab.u2, instant, slab.step),
                       space.state(slab.z2, instant, slab.step),
                       {}};
  for (double& entry : at.z) entry *= residual_weight;
  at.functionals = there.functionals(*at.space, at.u);
  const std::size_t lasting = std::max(formulation.fitter.formula_count(), formulas_for_next_level);
  SharedErrors errors =
      measure_shared_errors(there, formulation, factors, at,
                            {.time = timed.now(), .is_inside_slab = residual_weight != 0});
  // Each instant adds its own formulas to the cache of fitted data, so the cache must be trimmed.
  formulation.fitter.forget_since(lasting);
  return std::move(errors.quadrature_by_cell);
}

SlabRangeCheck::SlabRangeCheck(TimedProblem& timed, const SlabSpace& space, int gauss_points,
                               Vector initial)
    : timed_(timed),
      space_(space),
      initial_(std::move(initial)),
      check_(lagrangian_at_instant(timed.stated), *timed.forest(), gauss_points) {}

RangeCheck::Errors SlabRangeCheck::errors_of(const Slab& slab, bool is_first) {
  if (!check_.is_needed()) return check_.take_errors();
  const Phase phase("check of the data");
  const Copies& doubled = space_.with_rates();
  const auto observe = [&](double share, double weight, const Vector& slopes,
                           const Vector* before) {
    const Vector values = lagrange_values(space_.nodes(), std::array{share}).entries;
    const Vector rates = lagrange_derivatives(space_.nodes(), std::array{share}).entries;
    const auto with_rate = [&](const SlabFunction& f, const Vector* value) {
      Vector rate = combination(rates, f.at_nodes);
      for (double& entry : rate) entry /= slab.step.length;
      return doubled.pack({value != nullptr ? *value : combination(values, f.at_nodes), rate});
    };
    timed_.set_clock(slab.step, {share, weight, {}, {}, 0});
    timed_.set_slopes(first_slope, slopes);
    check_.observe(
        timed_.with_known({{Role::unknown, doubled.space().get(), with_rate(slab.u2, before)},
                           {Role::adjoint, doubled.space().get(), with_rate(slab.z2, nullptr)}}));
  };
  observe(0, 0, {}, is_first ? &initial_ : &slab.u2.before);
  observe(0, 0, {}, nullptr);
  for (std::size_t q = 0; q < space_.instants().size(); ++q) {
    const Instant& instant = space_.instants()[q];
    observe(instant.share, instant.weight, instant.weight > 0 ? slab.enriched_slopes[q] : Vector(),
            nullptr);
  }
  return check_.take_errors(static_cast<int>(space_.instants().size()) - 1);
}

}  // namespace pudwr::detail
