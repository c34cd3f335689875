#include "dwr/refinement/transient_refiner.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/refinement/marking_refiner.hpp"
#include "dwr/refinement/pilot_run.hpp"
#include "dwr/time/marching_solver.hpp"
#include "pudwr/marking.hpp"

namespace pudwr::detail {
namespace {

constexpr std::size_t most_steps = 1'000'000;
/// A level aims to reduce the error by at most this factor.
constexpr double largest_gain_in_time = 100;
/// In a run with a tolerance, each level aims to reduce the error by the factor
/// `gain_under_tolerance`. Levels are expensive, so unless the user gives a fraction, cells are
/// marked by Doerfler's rule with the large `marked_fraction`.
constexpr double gain_under_tolerance = 3;
constexpr double marked_fraction = 0.7;

}  // namespace

std::optional<TransientGrid> TransientRefiner::follow_front(const Spreads& known,
                                                            bool looks_for_growth) {
  const Options& options = settings().options;
  if (!options.digits || std::exchange(has_had_pilot_run_, true)) return std::nullopt;
  std::optional<PilotResult> found =
      pilot_run(first_.windows[0], first_.steps,
                {settings().enriched_degree, time_degree_for(options)}, known);
  if (!found) return std::nullopt;
  meshes_ = MovingMesh(found->windows);
  return Grid{found->windows, found->steps, looks_for_growth};
}

std::optional<TransientGrid> TransientRefiner::second_attempt(const Grid& planned,
                                                              TransientLevel* level,
                                                              const LevelResult* /*previous*/) {
  return level == nullptr ? follow_front({}, planned.looks_for_growth) : std::nullopt;
}

std::optional<Forecast> TransientRefiner::forecast(TransientLevel& level,
                                                   const std::function<Findings()>& quick_checks) {
  const TimeEstimate& estimate = level.estimate;
  const LevelRecord& record = level.record;
  const Vector& factors = record.goal.factors();
  meshes_.last().forest = level.grid.windows.back().forest;
  Forecast expected = meshes_.observe(std::move(level.estimate.windows));
  level.solution.estimate.indicators = meshes_.last_strategy().errors();
  step_errors_ = StepErrors(level.grid.steps, estimate);
  growth_ = level.growth.value_or(Instability{});
  lost_front_ = estimate.unresolved_from ? std::optional(level.spreads) : std::nullopt;
  refines_all_ = false;
  meshes_.may_coarsen =
      level.spreads.empty() &&
      std::ranges::none_of(level.event_times.competitors, [&](const CompetingInstants& instants) {
        return level.problem.has_peak(instants.term);
      });

  expected.shares += sum_of(estimate.time_by_step) + sum_of(estimate.range_by_step);
  expected.error += step_errors_.expected() + estimate.open_choices;
  expected.error += level.event_times.error_by_competitors(factors, level.enriched.sums());
  for (std::size_t i = 0; i < factors.size() && lost_front_; ++i) {
    expected.error += std::abs(factors[i] * record.goals[i].enriched);
  }
  expected.error += record.regularisation_error;
  expected.round_off = quick_checks().combined(Finding::Kind::round_off);
  const Ending obstacle =
      level.event_times.surely_miss(record, expected.shares + std::abs(record.eta))
          ? Ending::never_holds
      : growth_.is_seeded_by_round_off       ? Ending::rounding
      : level.grid.steps.size() > most_steps ? Ending::too_slow
                                             : Ending::none;
  if (obstacle != Ending::none) {
    expected.obstacle = obstacle;
    expected.worst = HUGE_VAL;
  }
  level.record.indicator_sum = expected.shares;
  return expected;
}

void TransientRefiner::learn(const TransientLevel& level, const Findings& findings) {
  growth_ = level.growth.value_or(Instability{});
  const LevelRecord& record = level.record;
  for (std::size_t i = 0; i < record.goals.size(); ++i) {
    const double unexplained = findings.change_of(i) - findings.of_goal(i).round_off;
    refines_all_ = refines_all_ || std::abs(record.goal.factors()[i]) * unexplained >
                                       record.forecast_or_none().error;
  }
}

TransientGrid TransientRefiner::next_grid(const Grid& grid, const LevelResult& /*result*/,
                                          const LevelRecord& record) {
  if (lost_front_) {
    if (std::optional<Grid> found = follow_front(*lost_front_, grid.looks_for_growth)) {
      return *found;
    }
  }
  Grid next{grid.windows, grid.steps, growth_.rate > 0};
  // If the steps are too long for a growing mode, the indicators mean little, so only the steps are
  // refined.
  if (!growth_.shorter_steps.empty()) {
    next.steps = growth_.shorter_steps;
    return next;
  }
  const Options& options = settings().options;
  const double in_space = meshes_.error();
  const double in_time = step_errors_.expected();
  const double total = in_space + in_time;
  // Space and time each get half of the error that is aimed at. The mesh, or the steps, stay
  // unchanged if their error is already below that half.
  const double aim =
      options.digits
          ? std::min(total / 2, std::max(record.guidance.aim, total / largest_gain_in_time))
          : total / gain_under_tolerance;
  const bool refines_all = refines_all_ || options.marking == Marking::uniform || total == 0;
  if (in_time > aim / 2 || refines_all) {
    next.steps =
        step_errors_.refined(grid.steps, time_degree_for(options), refines_all ? 0 : aim / 2);
  }
  if (in_space <= aim / 2 && !refines_all) return next;
  if (options.digits) {
    meshes_.refine(aim / 2,
                   static_cast<double>(next.steps.size()) / static_cast<double>(grid.steps.size()),
                   refines_all);
    next.windows = meshes_.windows();
    return next;
  }
  const Vector& shares = meshes_.last_strategy().shares();
  return split(next, options.fraction || options.own_marking || options.marking == Marking::uniform
                         ? marked_cells(settings(), shares)
                         : mark_doerfler(shares, marked_fraction));
}

TransientGrid TransientRefiner::split(const Grid& grid, std::span<const std::size_t> marked) const {
  Grid next = grid;
  next.windows.back().forest = with_cells_split(*grid.windows.back().forest, marked);
  return next;
}

}  // namespace pudwr::detail
