#include "dwr/stationary/indicators.hpp"

#include "dwr/stationary/flux_jumps.hpp"
#include "dwr/symbolic/localisation.hpp"
#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/restriction.hpp"
#include "pudwr/error.hpp"

namespace pudwr {
namespace detail {
namespace {

Arguments arguments_of(const SolvedLevel& level) {
  return bind_solutions(level.problem, level.solution.base, level.solution.enriched);
}

Form goal_at(const SolvedLevel& level, const PrimalAdjointPair& at) {
  const Goals& goals = level.problem.goals();
  return goals.tangent(goals.slopes(level.solution.goal.factors(), at.functionals));
}

EstimatorForms forms_of(const SolvedLevel& level) {
  return {level.problem.equation().residual, goal_at(level, level.solution.base),
          goal_at(level, level.solution.enriched)};
}

/// One half of eta_h: rho weighted by z2 minus its interpolant, or rho* weighted by u2 minus its
/// interpolant.
struct WeightedResidual {
  Form residual;
  Vector weight;  // in the enriched space
};

std::array<WeightedResidual, 2> weighted_residuals(const SolvedLevel& level) {
  const Space& base = *level.solution.base.space;
  const Space& rich = *level.solution.enriched.space;
  const auto filtered = [&](Vector function) {
    add_scaled(function, -1, transfer(base, coarsen(rich, function, base), rich));
    return function;
  };
  const Form rho = -level.problem.equation().residual;
  const Form lagrangian = goal_at(level, level.solution.base) + rho.with(Role::test, Role::adjoint);
  return {{{0.5 * rho, filtered(level.solution.enriched.z)},
           {0.5 * lagrangian.derivative(Role::test), filtered(level.solution.enriched.u)}}};
}

Expression in_roles(const Expression& a, Role of_unknown, Role of_adjoint) {
  return tabulate(a.rank(), [&](int i) {
    const auto moved_to = [](Role role) {
      return [=](Symbol s) { return symbol(role, s.component, s.derivative); };
    };
    return substitute(substitute(entries_of(a)[i], Role::adjoint, moved_to(of_adjoint)),
                      Role::unknown, moved_to(of_unknown));
  });
}

std::vector<Form::Term> terms_for_view(const SolvedLevel& level, const Expression& a) {
  const SymbolicExpression plain =
      with_parameters_fixed(level.statement.adopt(scalar_of(a, "what an indicator integrates")));
  require_only(plain,
               uses_role(Role::unknown) | uses_role(Role::geometry) | uses_region | uses_cell_size,
               "an indicator");
  return resolve_regions({}, plain, *level.statement.mesh);
}

/// Adds the parts of eta that the DWR indicators omit: the absolute values of each cell's
/// contributions to the Dirichlet term eta_D and the remainder eta_R.
void add_other_shares(const SolvedLevel& level, Remainder remainder, Vector& indicators) {
  const auto add_sizes = [&](const Vector& shares) {
    for (std::size_t cell = 0; cell < shares.size(); ++cell) {
      indicators[cell] += std::abs(shares[cell]);
    }
  };
  add_sizes(level.solution.estimate.eta_D_by_cell);
  if (remainder == Remainder::none) return;
  Integrator& integrator = level.problem.integrator();
  const Form form = forms_of(level).remainder;
  if (remainder == Remainder::by_cell) {
    return add_sizes(integrator.integrate_by_cell(form, arguments_of(level)));
  }
  const Space hats(integrator.shared_forest(), {hat_component()});
  const Form localised = form.map(
      [](const SymbolicExpression& integrand) { return integrand * symbol(Role::test, 0); });
  indicators = add_to_cells(hats, integrator.prepare({localised}, {}, hats)(arguments_of(level))[0],
                            indicators);
}

}  // namespace

void steer(const Formulation& formulation, DiscreteProblem& problem, LevelSolution& now) {
  const Options& options = formulation.options();
  if (!steers_otherwise(options)) return;
  const Phase phase("indicators");
  constexpr std::array ours{partition_indicators, jump_indicators, filtered_indicators,
                            kelly_indicators};
  const IndicatorRule rule =
      options.own_indicator ? options.own_indicator : ours[static_cast<int>(options.indicator)];
  const SolvedLevel level{formulation.statement, problem, now};
  Vector indicators = rule(LevelView(level));
  if (indicators.size() != now.estimate.indicators.size() ||
      std::ranges::any_of(indicators, [](double x) { return !(x >= 0 && x < HUGE_VAL); })) {
    throw InputError("an indicator must give each cell one finite number that is not negative");
  }
  if (!options.own_indicator && options.indicator != Indicator::kelly) {
    add_other_shares(level, options.remainder, indicators);
  }
  // The stopping criteria compare errors with the indicators' sum, so the new indicators are scaled
  // to keep that sum.
  const double scale = sum_of(now.estimate.indicators) / sum_of(indicators);
  for (double& indicator : indicators) indicator *= std::isnormal(scale) ? scale : 1;
  now.estimate.indicators = std::move(indicators);
}

}  // namespace detail

using namespace detail;

Expression LevelView::adjoint(const Expression& a) {
  return in_roles(a, Role::adjoint, Role::adjoint);
}

Expression LevelView::enriched(const Expression& a) {
  return in_roles(a, Role::enriched_unknown, Role::enriched_adjoint);
}

std::vector<double> LevelView::integrals(const Expression& a) const {
  Form form;
  for (const auto& [cells, integrand] : terms_for_view(*level_, a)) {
    form = form + Form(cells, integrand);
  }
  return level_->problem.integrator().integrate_by_cell(form, arguments_of(*level_));
}

std::vector<double> LevelView::squared_jumps(const Expression& flux) const {
  require_rank(flux, 1, "a flux");
  std::array<CellSamples, 2> samples;
  for (const int d : {0, 1}) {
    for (const auto& [cells, part] : terms_for_view(*level_, flux[d])) {
      add_samples(level_->problem.integrator(), cells, part, arguments_of(*level_), samples[d]);
    }
  }
  return squared_flux_jumps(*level_->problem.forest(), samples);
}

std::vector<double> partition_indicators(const LevelView& view) {
  const Localisation localisation(view.level().problem.integrator(), forms_of(view.level()));
  return add_to_cells(localisation.hats(),
                      localisation.shares(arguments_of(view.level())).by_vertex);
}

// Integration by parts shows that a cell's strong residual, plus half the jumps on its sides,
// equals its weak residual minus the averaged flux through its sides. So no second derivative is
// needed.
std::vector<double> jump_indicators(const LevelView& view) {
  Integrator& integrator = view.level().problem.integrator();
  const Space& rich = *view.level().solution.enriched.space;
  Vector shares(rich.forest().cell_count());
  for (const auto& [residual, weight] : weighted_residuals(view.level())) {
    Arguments arguments = arguments_of(view.level());
    arguments.push_back({Role::direction, &rich, weight});
    add_scaled(shares, 1,
               integrator.integrate_by_cell(residual.with(Role::test, Role::direction), arguments));
    for (int c = 0; c < rich.component_count(); ++c) {
      CellSamples weights;
      add_samples(integrator, {}, symbol(Role::direction, c), arguments, weights);
      add_scaled(
          shares, -1,
          mean_outflows(rich.forest(), flux_of(integrator, residual, c, arguments), weights));
    }
  }
  for (double& share : shares) share = std::abs(share);
  return shares;
}

std::vector<double> filtered_indicators(const LevelView& view) {
  const Space& rich = *view.level().solution.enriched.space;
  Vector by_node(rich.size());
  for (const auto& [residual, weight] : weighted_residuals(view.level())) {
    const Vector tested = view.level().problem.integrator().prepare(
        {residual}, {}, rich)(arguments_of(view.level()))[0];
    for (Index i = 0; i < rich.size(); ++i) by_node[i] += tested[i] * weight[i];
  }
  std::vector<int> cells_at(rich.size());
  Vector indicators(rich.forest().cell_count());
  for (Index cell = 0; cell < rich.forest().cell_count(); ++cell) {
    for (const Index node : rich.cell_unknowns(cell)) ++cells_at[node];
  }
  for (Index cell = 0; cell < rich.forest().cell_count(); ++cell) {
    for (const Index node : rich.cell_unknowns(cell)) {
      indicators[cell] += by_node[node] / cells_at[node];
    }
    indicators[cell] = std::abs(indicators[cell]);
  }
  return indicators;
}

std::vector<double> kelly_indicators(const LevelView& view) {
  DiscreteProblem& problem = view.level().problem;
  const Forest& forest = *problem.forest();
  Vector indicators(forest.cell_count());
  for (int c = 0; c < view.level().solution.base.space->component_count(); ++c) {
    add_scaled(indicators, 1,
               squared_flux_jumps(forest, flux_of(problem.integrator(), problem.equation().residual,
                                                  c, arguments_of(view.level()))));
  }
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    indicators[cell] *= forest.size_of(forest.leaf(cell));
  }
  return indicators;
}

}  // namespace pudwr
