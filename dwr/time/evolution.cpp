#include "dwr/time/evolution.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/time/scout.hpp"
#include "dwr/trust/warnings.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/marking.hpp"

namespace pudwr::detail {
namespace {

/// So many solutions are kept for pictures, evenly over the interval.
constexpr int most_frames = 100;

constexpr std::size_t most_steps = 1'000'000;

/// A level aims at no more than this gain.
constexpr double largest_gain_in_time = 100;
/// Under a tolerance, time is refined by this gain. A level costs so much that space, unless a
/// fraction is given, is refined by Doerfler's rule with this one.
constexpr double marked_fraction = 0.7;
constexpr double gain_under_tolerance = 3;

/// A level marches at most so often to follow an instability.
constexpr int most_rounds_for_growth = 12;
/// And at most so often while an event lies far from its anchor.
constexpr int most_rounds_for_events = 3;

int time_degree_for(const Options& options) {
  return options.time_degree.value_or(options.digits ? 2 + *options.digits / 4 : options.degree);
}

}  // namespace

Evolution::Evolution(Job& job)
    : CheckedDiscretisation(job),
      problem_(job.model, job.parts),
      time_degree_(time_degree_for(job.settings.options)),
      steps_(first_steps(job.statement)),
      first_{steps_[0].start, forest, std::make_shared<StatedJob>(job)},
      meshes_({first_}) {}

Evolution::Solved::Solved(Evolution& owner)
    : windows(owner.problem_, owner.meshes_.windows(), owner.steps_),
      base(windows, {owner.job_.settings.options.degree, owner.time_degree_},
           owner.enriched_degrees(), owner.tolerance()),
      enriched(windows, owner.enriched_degrees(), owner.enriched_degrees(), owner.tolerance()) {}

void Evolution::march(Solved& level) {
  std::vector<Frame>& kept = level.frames;
  const double gap = (steps_.back().at(1) - steps_[0].start) / most_frames;
  const auto frame_at = [&](double time, const Step& step) {
    const std::shared_ptr<StatedJob>& stated =
        level.windows.list()[level.windows.index_of(step)].stated;
    return Frame{
        time, level.enriched.last(), level.enriched.space().in_space(), {stated, &stated->job}};
  };
  kept.push_back(frame_at(steps_[0].start, steps_[0]));
  level.enriched.watch_fronts(spreads_ = {});
  level.enriched.track_events();
  level.enriched.keeps_for_replay = level.enriched.iterates();
  steps_ =
      march_through(steps_, std::array{&level.base, &level.enriched}, true, [&](const Step& step) {
        level.history.push_back({step.at(1), step.length,
                                 problem_.shown(level.enriched.terms_now()),
                                 level.base.space().in_space()->node_count()});
        if (kept.size() > 1 && kept.back().time < kept.rbegin()[1].time + gap) {
          kept.pop_back();
        }
        kept.push_back(frame_at(step.at(1), step));
      });
  anchors_.events = level.enriched.events();
  const Vector corrections = level.enriched.corrections();
  for (March* one : {&level.base, &level.enriched}) one->correct(corrections);
}

// How far each goal would move if every unknown were off by its field's largest value over time.
std::vector<GoalScale> Evolution::scales_of_goals(Solved& level) const {
  const SlabSpace& space = level.enriched.space();
  const Copies& doubled = space.with_rates();
  Approximation at{doubled.space(), doubled.pack({level.enriched.last()}), {}, {}};
  TimedProblem& timed = *level.windows.problem_on(level.windows.list().size() - 1);
  timed.set_clock(steps_.back(), {1, 0, {}, {}, 0});
  at.functionals = timed.functionals(*at.space, at.u);
  Vector weights(level.enriched.sums().size());
  for (const Step& step : steps_) {
    add_scaled(weights, 1, problem_.weights_inside(step, 1));
    add_scaled(weights, 1, problem_.weights_at_end(step));
  }
  for (std::size_t j = 0; j < weights.size(); ++j) {
    const Vector derivative = doubled.unpack(timed.goal_derivative(timed.goals().only(j), at))[0];
    double sum = 0;
    for (std::size_t i = 0; i < derivative.size(); ++i) {
      sum +=
          std::abs(derivative[i]) *
          level.enriched.sizes()
              [space.in_space()->components()[space.in_space()->component_of_unknowns()[i]].field];
    }
    weights[j] *= sum;
  }
  const Vector values = problem_.values(level.enriched.sums());
  std::vector<GoalScale> scales(values.size());
  for (std::size_t i = 0; i < scales.size(); ++i) {
    Vector only(scales.size());
    only[i] = 1;
    Vector slopes = problem_.slopes(only, level.enriched.sums());
    for (double& slope : slopes) slope = std::abs(slope);
    scales[i] = {std::abs(values[i]) + dot_product(slopes, weights)};
  }
  return scales;
}

LevelRecord Evolution::make_record(Solved& level, std::span<const LevelRecord> earlier) {
  const Vector values = problem_.values(level.base.sums());
  const Vector enriched = problem_.values(level.enriched.sums());
  const std::vector<GoalScale> scales =
      earlier.empty() ? scales_of_goals(level) : earlier.back().scales;
  Vector differences;
  Vector sizes;
  std::vector<GoalValue> goals;
  for (std::size_t i = 0; i < values.size(); ++i) {
    differences.push_back(enriched[i] - values[i]);
    const bool is_near_zero = may_be_zero(enriched[i], std::abs(differences[i]), scales[i]);
    sizes.push_back(is_near_zero ? scales[i].size() : std::abs(values[i]));
    const Goal& given = problem_.goals()[i];
    goals.push_back({given.name, values[i], enriched[i], {}, {}, is_near_zero, given.reference});
  }
  const CombinedGoal goal(weights_of(problem_.goals()), job_.settings.options.weighting,
                          differences, sizes);
  const auto at_end = [](const March& march) {
    return Approximation{march.space().in_space(), march.last(), {}, {}, march.newton_steps()};
  };
  level.now = {at_end(level.base), at_end(level.enriched), goal, {}};
  level.estimate = sweep_backwards(level.windows, steps_, goal.factors(), level.base,
                                   level.enriched, {spreads_, anchors_.rivals});
  has_lost_front_ = level.estimate.unresolved_from.has_value();
  level.now.base.z = level.estimate.last_adjoint;
  level.now.estimate = level.estimate.whole;
  LevelRecord record = record_of(level.now, static_cast<int>(earlier.size()) + 1,
                                 job_.settings.options, goals, scales);
  record.dofs = std::ranges::max(level.history, {}, &Moment::dofs).dofs;
  record.steps = std::ssize(steps_);
  record.eta_time = level.estimate.eta_time;
  record.eta_space = record.eta_h + record.eta_D - level.estimate.eta_time;
  return record;
}

void Evolution::march_until_settled() {
  instability_ = {};
  meshes_.last().forest = forest;
  if (anchors_.are_placed) anchors_.place(steps_);
  anchors_.forget_rivals();
  for (int round = 1;; ++round) {
    solved_.reset();
    march(*(solved_ = std::make_unique<Solved>(*this)));
    if (round < most_rounds_for_events && anchors_.have_moved(steps_)) {
      anchors_.place(steps_);
      continue;
    }
    if (!looks_for_growth_) return;
    instability_ = find_instability(solved_->windows, solved_->base, steps_, time_degree_);
    if (instability_.shorter_steps.empty() || round >= most_rounds_for_growth) return;
    steps_ = instability_.shorter_steps;
  }
}

LevelRecord Evolution::solve_and_estimate(std::span<const LevelRecord> earlier) {
  try {
    march_until_settled();
  } catch (const ComputationError&) {
    // A reaction may only have blown up what the mesh got wrong.
    if (!split_lone_cell() && (spreads_.empty() || !follow_front({}))) throw;
    march_until_settled();
  }
  Solved& level = *solved_;
  anchors_.weigh_rivals(steps_, level.base, level.enriched);
  level.windows.renew_anchors();
  LevelRecord record = make_record(level, earlier);

  const TimeEstimate& estimate = level.estimate;
  Forecast forecast = meshes_.observe(std::move(level.estimate.windows));
  level.now.estimate.indicators = meshes_.last_refiner().errors();
  step_errors_ = StepErrors(steps_, estimate);
  forecast.shares += sum_of(estimate.time_by_step) + sum_of(estimate.range_by_step);
  forecast.error += step_errors_.expected();
  forecast.error += anchors_.error_by_rivals(record.goal.factors(), level.enriched.sums());
  for (std::size_t i = 0; i < record.goals.size() && has_lost_front_; ++i) {
    forecast.error += std::abs(record.goal.factors()[i] * record.goals[i].enriched);
  }
  forecast.rounding = check_data(record).rounding;
  meshes_.may_coarsen =
      spreads_.empty() && std::ranges::none_of(anchors_.rivals, [&](const Rivals& rivals) {
        return problem_.has_peak(rivals.term);
      });
  if (steps_.size() > most_steps || instability_.is_seeded_by_rounding) {
    forecast.obstacle = instability_.is_seeded_by_rounding ? Ending::rounding : Ending::too_slow;
    forecast.worst = HUGE_VAL;
  }
  if (anchors_.surely_miss(record, forecast.shares + std::abs(record.eta))) {
    forecast.obstacle = Ending::never_holds;
    forecast.worst = HUGE_VAL;
  }
  doubts_both_ = false;
  record.indicator_sum = forecast.shares;
  record.forecast = forecast;
  record.seconds = job_.watch.seconds();
  return record;
}

// A few digits need no more than this, unless the goals are small beside what could move them.
void Evolution::choose_newton_tolerance(const LevelRecord& level) {
  constexpr double share_for_newton = 0.03;
  constexpr double loosest_newton = 1e-4;
  double reach = 0;
  for (std::size_t i = 0; i < level.goals.size(); ++i) {
    reach += std::abs(level.goal.factors()[i]) * left_by_newton(level, i) / newton_tolerance_;
  }
  const Options& options = job_.settings.options;
  // Nor need a level that is far from the last.
  const double best_next = level.forecast.value_or(Forecast{}).error / largest_gain_in_time / 100;
  const double needed = options.digits && reach > 0
                            ? share_for_newton * std::max(level.wanted, best_next) / reach
                            : 0;
  newton_tolerance_ = std::max(options.newton_tolerance, std::min(needed, loosest_newton));
}

TableReadings Evolution::table_readings(Solved& level) const {
  TableReadings readings;
  if (!TableReadings::has_tables(job_.model)) return readings;
  for (const Frame& frame : level.frames) {
    const auto& mesh = frame.space->shared_forest();
    const auto window = std::ranges::find(level.windows.list(), mesh, &TimeWindow::forest);
    TimedProblem& timed = *level.windows.problem_on(window - level.windows.list().begin());
    const Space clock(mesh, {{0}, {0}});
    const Vector instant{frame.time, 0};
    readings.add_fields(
        frame.job->model, timed.integrator(),
        {{Role::unknown, frame.space.get(), frame.u}, {Role::clock, &clock, instant}});
    for (const Goal& term : timed.goals().list()) {
      if (std::ranges::count(postorder(term.formula), Op::table,
                             [](const Scalar& node) { return node->op; }) == 0)
        continue;
      timed.set_clock({frame.time - steps_[0].length, steps_[0].length}, {1, 0, {}, {}, 0});
      const Copies doubled(*frame.space, 2);
      readings.add_formula(term.formula, timed.goals().stated_functionals(),
                           timed.functionals(*doubled.space(), doubled.pack({frame.u})),
                           frame.time);
    }
  }
  for (const Goal& goal : problem_.goals()) {
    readings.add_formula(goal.formula, problem_.windows(), level.enriched.sums(),
                         steps_.back().at(1));
  }
  return readings;
}

void Evolution::finish(Records levels) {
  Solved& level = *solved_;
  const std::vector<TimeWindow>& windows = level.windows.list();
  if (levels.back().ending != Ending::none) {
    levels.back().warnings =
        warnings_about(levels, job_.settings.options, *windows.back().forest,
                       meshes_.last_refiner().errors(), found_, table_readings(level));
  }
  anchors_.note_awaited(levels.back());
  choose_newton_tolerance(levels.back());
  solution = std::make_unique<LevelSolution>(std::move(level.now));
  history = std::move(level.history);
  const Job& at_end = windows.back().stated->job;
  job_.statement = at_end.statement;
  job_.model = at_end.model;
  job_.parts = at_end.parts;
  frames = std::move(level.frames);
  solved_.reset();
}

bool Evolution::follow_front(const Spreads& known) {
  if (!job_.settings.options.digits || std::exchange(has_scouted_, true)) return false;
  std::optional<Itinerary> found = scout(first_, first_steps(job_.statement),
                                         {job_.settings.enriched_degree, time_degree_}, known);
  if (!found) return false;
  meshes_ = MovingMesh(found->windows);
  steps_ = std::move(found->steps);
  forest = meshes_.last().forest;
  return true;
}

void Evolution::refine(const LevelRecord& level) {
  const Phase phase("refinement");
  const Options& options = job_.settings.options;
  if (has_lost_front_ && follow_front(spreads_)) return;
  looks_for_growth_ = instability_.rate > 0;
  if (!instability_.shorter_steps.empty()) {  // until then the indicators mean little
    steps_ = instability_.shorter_steps;
    forest = std::make_shared<Forest>(*forest);
    return;
  }
  const double in_space = meshes_.error();
  const double in_time = step_errors_.expected();
  const double total = in_space + in_time;
  // Each gets half of the aim, and one that is within its half already is left alone.
  const double aim = options.digits
                         ? std::min(total / 2, std::max(level.aim, total / largest_gain_in_time))
                         : total / gain_under_tolerance;
  const bool refines_all = doubts_both_ || options.marking == Marking::uniform || total == 0;
  const auto steps_before = static_cast<double>(steps_.size());
  if (in_time > aim / 2 || refines_all) {
    steps_ = step_errors_.refined(steps_, time_degree_, refines_all ? 0 : aim / 2);
  }
  if (in_space <= aim / 2 && !refines_all) {
    forest = std::make_shared<Forest>(*forest);  // a level that has not been solved
  } else if (options.digits) {
    meshes_.refine(aim / 2, static_cast<double>(steps_.size()) / steps_before, refines_all);
    forest = meshes_.last().forest;
  } else if (options.fraction || options.marking == Marking::uniform) {
    split(mark(meshes_.last_refiner().shares()));
  } else {
    split(mark_doerfler(meshes_.last_refiner().shares(), marked_fraction));
  }
}

}  // namespace pudwr::detail
