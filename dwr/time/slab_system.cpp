#include "dwr/time/slab_system.hpp"

#include <algorithm>

#include "fem/conditions/dirichlet.hpp"
#include "fem/form/structure.hpp"
#include "fem/kernel/basis_tables.hpp"
#include "fem/kernel/diagnosis.hpp"
#include "fem/statement/time.hpp"
#include "pudwr/timing.hpp"
#include "solver/safeguards/guarded_newton.hpp"

namespace pudwr::detail {
namespace {

/// Within a slab, Newton's method keeps its Jacobian while the relative change of u is below this.
constexpr double small_move = 1e-3;
constexpr int most_newton_steps = 15;
constexpr int most_steps_across_kinks = 40;

Form adjoint_residual_of(const InstantProblem& problem) {
  const Form weighted = problem.equation().residual.map([](const SymbolicExpression& integrand) {
    return symbol(Role::clock, weight_in_time) * integrand;
  });
  return (problem.tangent(first_slope) - weighted.with(Role::test, Role::adjoint))
      .derivative(Role::test);
}

}  // namespace

TimedProblem::TimedProblem(const InstantProblem& instant_problem,
                           const std::shared_ptr<const Forest>& forest,
                           const Quadrature& quadrature, double start,
                           const DiscreteProblem* coarser)
    : DiscreteProblem(instant_problem.equation(), instant_problem.terms(), forest, quadrature,
                      coarser),
      stated(instant_problem),
      start_(start),
      clock_space_(
          forest, std::vector<ComponentSpace>(first_slope + 2 * goals().functionals().size(), {0})),
      clock_(clock_space_.size()) {
  known = {{Role::clock, &clock_space_, clock_}};
}

void TimedProblem::set_clock(const Step& step, const Instant& instant) {
  std::ranges::fill(clock_, 0);
  // At the step's end the time is moved back slightly, so that data which jump there take their
  // earlier value.
  clock_[0] = step.at(instant.share) -
              (instant.share == 1 ? 1e-15 * (std::abs(step.at(1)) + step.at(1) - start_) : 0);
  clock_[weight_of_initial_value] = step.start == start_ ? instant.lift / step.length : 0;
  clock_[weight_in_time] = instant.weight * step.length;
}

void TimedProblem::set_slopes(int first, const Vector& slopes) {
  std::ranges::copy(slopes, clock_.begin() + first);
}

SlabSystem::SlabSystem(TimedProblem& timed, const SlabSpace& space, int richest)
    : timed_(timed),
      space_(space),
      richest_(richest),
      slab_(*space.in_space(), static_cast<int>(space.nodes().size())),
      is_linear_(detail::is_linear(timed.stated.whole().residual)),
      // A coefficient c(u) of dt(u) is treated like a kink: if it is steep, it too amplifies the
      // error of an outdated Jacobian.
      has_kinks_(may_have_kinks(timed.equation().residual) ||
                 !timed.stated.stored().terms().empty()),
      residual_(timed.integrator(), timed.equation().residual, *space.with_rates().space()),
      adjoint_residual_(timed.integrator(), adjoint_residual_of(timed.stated),
                        *space.with_rates().space()),
      stored_(timed.integrator(), timed.stated.stored(), *space.in_space()),
      stored_adjoint_(timed.integrator(),
                      timed.stated.stored().with(Role::test, Role::adjoint).derivative(Role::test),
                      *space.in_space()),
      matrix_(timed.integrator(), timed.equation().residual, timed.stated.stored(), space) {}

Vector SlabSystem::residual(ConstView u) {
  const Phase phase("residual");
  const SlabFunction function{slab_.unpack(u), before_};
  std::vector<Vector> parts(space_.nodes().size(), Vector(before_.size()));
  for (const Instant& instant : space_.instants()) {
    if (instant.weight == 0) continue;
    timed_.set_clock(step_, instant);
    const Vector state = space_.state(function, instant, step_);
    const Vector there = space_.with_rates().unpack(residual_.assemble(
        timed_.with_known({{Role::unknown, space_.with_rates().space().get(), state}})))[0];
    for (std::size_t i = 0; i < parts.size(); ++i) {
      add_scaled(parts[i], instant.weight * step_.length * instant.values[i], there);
    }
  }
  for (const StorageTerm& term : timed_.storage_terms(space_, step_)) {
    const Vector there =
        stored_.assemble({{Role::unknown, space_.in_space().get(), term.value_of(function)}});
    for (std::size_t i = 0; i < parts.size(); ++i) add_scaled(parts[i], term.test[i], there);
  }
  Vector whole = slab_.pack(parts);
  whole.resize(slab_.space()->free_count());
  return whole;
}

void SlabSystem::assemble(const SlabFunction& u) {
  const Phase phase("Jacobian");
  if (matrix_.is_constant() && matrix_.length() == step_.length) return;
  Vector state;
  matrix_.assemble(step_.length, [&](SlabMatrix::Kind kind, std::size_t q) -> Arguments {
    const Instant& instant = space_.instants()[q];
    if (kind == SlabMatrix::stored) {
      return {{Role::unknown, space_.in_space().get(),
               state = combination(instant.values, u.at_nodes)}};
    }
    timed_.set_clock(step_, instant);
    return timed_.with_known({{Role::unknown, space_.with_rates().space().get(),
                               state = space_.state(u, instant, step_)}});
  });
  solver_.note_new_matrix();
}

void SlabSystem::linearise(ConstView u) {
  if (!linearised_at_.empty()) {
    Vector move = linearised_at_;
    add_scaled(move, -1, u);
    if (is_linear_ || (!has_kinks_ && units_of_unknowns.max_norm(move) <
                                          small_move * units_of_unknowns.max_norm(u))) {
      return;
    }
  }
  linearised_at_.assign(u.begin(), u.end());
  assemble({slab_.unpack(u), before_});
}

Vector SlabSystem::solve_linearised(ConstView b, double tolerance) {
  return solver_.solve(b, false, tolerance);
}

void SlabSystem::adopt_units(ConstView u, ConstView update) {
  if (slab_.space()->field_count() > 1) {
    set_units(*slab_.space(), solver_.blocks(), u, update);
  }
}

// The base and the enriched space both interpolate the Dirichlet data from the time nodes of the
// highest degree, so that their data differ only by the interpolation error in time.
void SlabSystem::set_dirichlet_data(SlabFunction& u) const {
  const Space& space = *space_.in_space();
  const std::vector<double> nodes = gauss_radau_points(richest_ + 1);
  const Equation& plain = timed_.stated.plain();
  std::vector<Vector> data;
  for (const double node : nodes) {
    timed_.set_clock(step_, {node, 0, {}, {}, 0});
    const Equation frozen = frozen_at(plain, timed_.known[0].values[0]);
    const bool is_steady =
        !data.empty() &&
        std::ranges::equal(frozen.dirichlet, plain.dirichlet, {}, &DirichletCondition::value,
                           &DirichletCondition::value) &&
        plain.slip.empty();
    data.push_back(is_steady ? data.back() : Vector(space.size()));
    if (!is_steady) apply_dirichlet(frozen, space, data.back());
  }
  for (std::size_t j = 0; j < u.at_nodes.size(); ++j) {
    const Vector there =
        combination(lagrange_values(nodes, std::array{space_.nodes()[j]}).entries, data);
    std::copy(there.begin() + space.free_count(), there.end(),
              u.at_nodes[j].begin() + space.free_count());
  }
}

NewtonReport SlabSystem::solve_from(Vector& whole, double tolerance) {
  if (is_linear_ && matrix_.length() == step_.length &&
      solver_.error_of_substitution() < tolerance / 10) {
    const Vector update = solver_.solve(residual(whole), false, 100 * tolerance);
    // The factors are accurate enough that a second Newton step would change nothing.
    if (std::isfinite(max_norm(update))) {
      add_scaled(whole, -1, update);
      return {{.failure = {}, .steps = 1}};
    }
  }
  return guarded_newton(*this,
                        {.tolerance = tolerance,
                         .linear_tolerance = is_linear_ || has_kinks_ ? 1e-4 : 2e-3,
                         .max_steps = has_kinks_ ? most_steps_across_kinks : most_newton_steps},
                        whole);
}

std::optional<int> SlabSystem::solve(const Step& step, double tolerance, SlabFunction& u) {
  const Phase phase("Newton");
  step_ = step;
  before_ = u.before;
  linearised_at_.clear();
  set_dirichlet_data(u);
  Vector whole = slab_.pack(u.at_nodes);
  const NewtonReport report = solve_from(whole, tolerance);
  if (report.converged() || report.stalled_at) {
    u.at_nodes = slab_.unpack(whole);
    return report.steps;
  }
  timed_.set_clock(step, space_.instants()[0]);
  const Vector state = space_.state(u, space_.instants()[0], step);
  const Equation& equation = timed_.equation();
  failure_ = find_non_finite(
      timed_.integrator(), equation.residual,
      timed_.with_known({{Role::unknown, space_.with_rates().space().get(), state}}),
      equation.component_names);
  if (failure_.empty()) failure_ = report.failure;
  return std::nullopt;
}

SlabFunction SlabSystem::solve_adjoint(const Step& step, const SlabFunction& u,
                                       const std::vector<Vector>& slopes, double adjoint_tolerance,
                                       Vector& carried) {
  const Phase phase("adjoint");
  step_ = step;
  assemble(u);
  const Space* doubled = space_.with_rates().space().get();
  SlabFunction z{std::vector(u.at_nodes.size(), Vector(u.before.size())), Vector(u.before.size())};
  // The Lagrangian's derivatives with respect to u and dt(u) at one instant.
  const auto derivatives = [&](const Instant& instant, const Vector& slopes_there) {
    timed_.set_clock(step, instant);
    timed_.set_slopes(first_slope, slopes_there);
    const Vector state = space_.state(u, instant, step);
    const Vector adjoint = space_.with_rates().pack({combination(instant.values, z.at_nodes)});
    return space_.with_rates().unpack(adjoint_residual_.assemble(
        timed_.with_known({{Role::unknown, doubled, state}, {Role::adjoint, doubled, adjoint}})));
  };
  std::vector<Vector> load = z.at_nodes;
  load.back() = std::exchange(carried, z.before);
  for (std::size_t q = 0; q < slopes.size(); ++q) {
    if (max_norm(slopes[q]) == 0) continue;
    const std::vector<Vector> by = derivatives(space_.instants()[q], slopes[q]);
    for (std::size_t j = 0; j < load.size(); ++j) {
      add_scaled(load[j], space_.instants()[q].values[j], by[0]);
      add_scaled(load[j], space_.instants()[q].rates[j] / step.length, by[1]);
    }
  }
  Vector b = slab_.pack(load);
  b.resize(slab_.space()->free_count());
  z.at_nodes = slab_.unpack(solver_.solve(b, true, adjoint_tolerance));
  const bool has_goal =
      std::ranges::any_of(slopes, [](const Vector& there) { return max_norm(there) > 0; });
  if (matrix_.has_constant_rates() && !has_goal) {
    // With a constant mass matrix and no goal on this slab, the integral of z against the lifted
    // jump is just z at the step's start, so one evaluation replaces the Gauss sum.
    Instant start = space_.instant_at(0);
    start.weight = 1;
    add_scaled(carried, -1 / step.length, derivatives(start, {})[1]);
  } else {
    for (std::size_t q = 0; q < slopes.size(); ++q) {
      const Instant& instant = space_.instants()[q];
      add_scaled(carried, -instant.lift / step.length, derivatives(instant, slopes[q])[1]);
    }
  }
  for (const StorageTerm& term : timed_.storage_terms(space_, step)) {
    if (!term.trial.empty()) continue;
    const Space* plain = space_.in_space().get();
    add_scaled(
        carried, -1,
        stored_adjoint_.assemble({{Role::unknown, plain, u.before},
                                  {Role::adjoint, plain, combination(term.test, z.at_nodes)}}));
  }
  return z;
}

}  // namespace pudwr::detail
