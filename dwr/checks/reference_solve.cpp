// The base and the enriched space may have the same error: both may lock, or both miss a layer. So
// a reference solve repeats the level one degree higher, with cells split or steps halved.
#include <algorithm>
#include <cmath>

#include "dwr/analysis/reference_solution.hpp"
#include "dwr/checks/checks.hpp"
#include "fem/form/structure.hpp"
#include "fem/hp/transfer.hpp"

namespace pudwr::detail {
namespace {

/// The cells' errors are added in absolute value, which overestimates the total. This factor
/// compensates for that.
constexpr double share_of_cells = 0.5;

/// Let q be a cell's error in the reference solve, divided by the cell's contribution to eta. A
/// larger q means slower convergence, so that more error remains beyond the reference solve. The
/// error is therefore multiplied by reference_safety + slowness q^2, which covers singularities as
/// strong as r^0.05.
constexpr double slowness = 8;
/// The goal's change in the reference solve is multiplied by reference_safety + slowness_of_goal
/// q^2, where q is that change divided by |J(u2) - J(u)|, capped at 1.
constexpr double slowness_of_goal = 4;
/// The upper limit on a cell's ratio q (see `slowness`). An unresolved layer gives this value.
constexpr double growing_ratio = 3.5;
/// The goal is taken to diverge if the cells with a ratio q above `growing_ratio` account for more
/// than this fraction of the error that the reference solve finds, and for more than the sum of the
/// level's indicators.
constexpr double growing_share = 0.3;
/// On at most `few_cells` cells of the initial degree, two spaces may agree by chance. The error
/// then counts as at least `least_error_on_few_cells` times the sum of the level's indicators.
constexpr Index few_cells = 16;
constexpr double least_error_on_few_cells = 0.25;
/// With time there are no errors by cell, and a point value converges unsteadily on a few cells.
/// Its forecast error is then multiplied by this safety factor.
constexpr Index few_cells_in_time = 32;
constexpr double safety_on_few_cells = 2;
/// In a transient problem, the reference solve gives no errors by cell. The goal is taken to
/// diverge if its change exceeds this many times the sum of |eta| and all indicators.
constexpr double growing_change_in_time = 2;

/// Whether the goal's `change` in the reference solve exceeds the `explained` change and the
/// round-off. The goal then changes more with each refinement, and its limit cannot be estimated.
bool change_grows(double change, double explained, double round_off) {
  constexpr double margin_over_round_off = 100;
  return change > explained + margin_over_round_off * round_off;
}

/// Extrapolates each cell's error, as measured by the reference solve, to an estimate of its error
/// against the exact solution. Returns whether the goal changes more with each refinement.
bool extrapolate(Vector& errors, const Vector& level_shares, const SharedErrors& shared,
                 const Vector& tails) {
  double seen = 0;
  double growing = 0;
  double before = 0;
  for (std::size_t cell = 0; cell < errors.size(); ++cell) {
    const double error = std::max(0., errors[cell] - shared.noise_by_cell[cell]);
    const double ratio = error / (level_shares[cell] + shared.quadrature_by_cell[cell] +
                                  shared.noise_by_cell[cell] + 1e-300);
    const bool is_known = !tails.empty() && tails[cell] > 0;
    seen += error;
    before += is_known ? 0 : level_shares[cell];
    growing += !is_known && ratio > growing_ratio ? error : 0;
    const double factor =
        is_known ? reference_safety * tails[cell]
                 : reference_safety + slowness * std::pow(std::min(ratio, growing_ratio), 2);
    errors[cell] = error > 0 ? share_of_cells * factor * error : 0;
  }
  return change_grows(growing, std::max(growing_share * seen, before), shared.round_off);
}

/// Returns, for each cell, the largest quadrature error among the cell and its neighbours. The
/// neighbours count because a kink of the equation may move into the next cell in the reference
/// solve.
Vector quadrature_errors_nearby(const Forest& forest, const Vector& by_cell) {
  Vector at_vertices(forest.vertex_count());
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    for (const Index vertex : forest.governing_vertices(forest.leaf(cell))) {
      at_vertices[vertex] = std::max(at_vertices[vertex], by_cell[cell]);
    }
  }
  Vector nearby(by_cell.size());
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    for (const Index vertex : forest.governing_vertices(forest.leaf(cell))) {
      nearby[cell] = std::max(nearby[cell], at_vertices[vertex]);
    }
  }
  return nearby;
}

/// Adds one goal's discretisation error, in total and by cell, to the finding.
void add_error_of_goal(StationaryLevel& level, const Vector& tails, ReferenceSolution& reference,
                       std::size_t goal, double change, Finding& finding) {
  const auto& [enriched, shared] = level.adjoints_by_goal[goal];
  const Vector factors = level.problem.goals().only(goal);
  PrimalAdjointPair base = level.solution.base;
  if (factors.size() > 1) base.z = transfer(*enriched.space, enriched.z, *base.space);
  const Vector seen = reference.errors_by_cell(factors, enriched);
  Vector level_shares = local_indicators(level.problem, factors, *base.space, base, enriched);
  if (may_have_kinks(level.equation.residual)) {
    add_scaled(level_shares, 1,
               quadrature_errors_nearby(*level.grid.forest, shared.quadrature_by_cell));
  }
  Vector errors = seen;
  bool grows = extrapolate(errors, level_shares, shared, tails);
  // Round-off may mimic divergence, so it is measured and the test is repeated before the error bar
  // is withheld.
  if (grows) {
    add_scaled(level_shares, reference_safety, reference.noise_by_cell(factors, enriched));
    errors = seen;
    grows = extrapolate(errors, level_shares, shared, tails);
  }
  const Vector competing = reference.competing_maxima_by_cell(factors, enriched);
  const GoalValue& values = level.record.goals[goal];
  const double ratio = std::fmin(1, change / std::abs(values.enriched - values.value));
  const Forest& forest = *level.grid.forest;
  const bool may_agree_by_chance =
      level.options().digits && forest.cell_count() <= few_cells && forest.max_extra_degree() == 0;
  const double extrapolated =
      std::max((reference_safety + slowness_of_goal * ratio * ratio) * change,
               may_agree_by_chance ? least_error_on_few_cells * sum_of(level_shares) : 0);
  finding.by_goal.push_back(grows ? HUGE_VAL
                                  : std::max(extrapolated, sum_of(errors)) + max_norm(competing));
  for (std::size_t cell = 0; cell < errors.size(); ++cell) {
    errors[cell] = std::min(std::max(errors[cell], competing[cell]),
                            std::numeric_limits<double>::max() / 1e20);
  }
  add_scaled(finding.by_cell, std::abs(level.solution.goal.factors()[goal]), errors);
}

}  // namespace

void check_by_reference_solve(const StationaryInspection& inspection, Findings& findings) {
  if (inspection.reference_grid == nullptr || findings.has(Finding::Kind::no_bar)) return;
  StationaryLevel& level = inspection.level;
  const PrimalAdjointPair& enriched = level.solution.enriched;
  ReferenceSolution reference(level.formulation(), level.problem, enriched,
                              inspection.reference_grid->forest);
  const Vector values = level.problem.goals().values(enriched.functionals);
  Finding finding{.kind = Finding::Kind::discretisation, .by_cell = Vector(level.record.cells)};
  for (std::size_t i = 0; i < values.size(); ++i) {
    findings.changes.push_back(std::abs(reference.goal_values()[i] - values[i]));
    add_error_of_goal(level, inspection.reference_grid->tails, reference, i, findings.changes[i],
                      finding);
  }
  findings.add(std::move(finding));
}

void check_by_reference_solve(const TransientInspection& inspection, Findings& findings) {
  if (inspection.reference_grid == nullptr || findings.has(Finding::Kind::no_bar)) return;
  TransientLevel& level = inspection.level;
  const LevelRecord& record = level.record;
  std::vector<TimeWindow> windows = *inspection.reference_grid;
  regularise(windows, level.formulation().regularisation);
  Windows finer(level.problem, windows, level.grid.steps, &level.windows);
  const SlabDegrees degrees{level.degrees.in_space + 1, level.degrees.in_time};
  March reference(finer, degrees, degrees, level.slab_tolerance());
  reference.track_events();
  march_through(all_halved(level.grid.steps), std::array{&reference}, false, {}, &level.enriched);
  reference.correct(reference.corrections());
  const Vector values = level.problem.values(reference.sums());

  const bool has_no_limit = record.plan.obstacle == Ending::no_finite_value ||
                            !std::ranges::equal(reference.events(), level.event_times.events, {},
                                                &Event::is_unmet, &Event::is_unmet);
  const bool may_agree_by_chance =
      record.cells <= few_cells_in_time && level.problem.terms().look_at_points();
  const double safety = may_agree_by_chance ? safety_on_few_cells : 1;
  const double shares = record.indicator_sum + std::abs(record.eta);
  Finding finding{Finding::Kind::discretisation};
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double factor = std::abs(record.goal.factors()[i]);
    const double change =
        findings.changes.emplace_back(std::abs(values[i] - record.goals[i].enriched));
    const bool grows = has_no_limit || change_grows(factor * change,
                                                    growing_change_in_time * shares +
                                                        factor * level.left_by_newton(i),
                                                    factor * findings.of_goal(i).round_off);
    const double expected = factor > 0 ? record.forecast_or_none().error / factor : 0;
    // The forecast error is added to the measured change, since the change may be small only
    // because the errors of different cells cancel.
    finding.by_goal.push_back(grows ? HUGE_VAL : reference_safety * change + safety * expected);
  }
  findings.add(std::move(finding));
}

}  // namespace pudwr::detail
