#include "dwr/time/evolution.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/indicators.hpp"
#include "dwr/trust/referee.hpp"
#include "pudwr/marking.hpp"

namespace pudwr::detail {
namespace {

/// So many solutions are kept for pictures, evenly over the interval.
constexpr int most_frames = 100;

/// The error of J(u2) in time is expected to be this share of eta's; after a break, where a higher
/// degree gains little, this multiple.
constexpr double error_of_step = 0.25;
constexpr double error_after_break = 2;
/// What halving leaves of the error of the step after a break, and the most halvings of a level.
constexpr double contraction_after_break = 0.35;
constexpr int most_halvings = 2;
constexpr int most_halvings_after_break = 10;
constexpr std::size_t most_steps = 1'000'000;

/// A level aims this far below what is wanted, but no further than this gain.
constexpr double aim_below_wanted = 0.3;
constexpr double largest_gain_in_time = 100;
/// Under a tolerance, space is refined by Doerfler's rule with this fraction, and time by this
/// gain.
constexpr double marked_fraction = 0.7;
constexpr double gain_under_tolerance = 3;

int time_degree_for(const Options& options) {
  return options.time_degree.value_or(options.digits ? 2 + *options.digits / 4 : options.degree);
}

}  // namespace

Evolution::Evolution(const Statement& statement, const Model& model, const Settings& settings,
                     DataFitter& fitter)
    : problem_(model),
      settings_(settings),
      fitter_(fitter),
      time_degree_(time_degree_for(settings.options)),
      steps_(first_steps(statement)),
      refiner_(settings.options.degree) {}

void Evolution::march(Solved& level, std::vector<Moment>& history, std::vector<Frame>& frames) {
  const double gap = (steps_.back().at(1) - steps_[0].start) / most_frames;
  frames.push_back({steps_[0].start, level.enriched.last()});
  steps_ = march_through(
      steps_, std::array{&level.enriched, &level.coarse}, true, [&](const Step& step) {
        history.push_back({step.at(1), step.length, problem_.shown(level.enriched.terms_now())});
        if (frames.size() > 1 && frames.back().time < frames.rbegin()[1].time + gap) {
          frames.pop_back();
        }
        frames.push_back({step.at(1), level.enriched.last()});
      });
}

// How far each goal would move if every unknown were off by its field's largest value over time.
Vector Evolution::scales_of_goals(Solved& level) const {
  const SlabSpace& space = level.enriched.space();
  const Copies& doubled = space.with_rates();
  Approximation at{doubled.space(), doubled.pack({level.enriched.last()}), {}, {}};
  level.timed.set_clock(steps_.back(), {1, 0, {}, {}, 0});
  at.functionals = level.timed.functionals(*at.space, at.u);
  Vector weights(level.enriched.sums().size());
  for (const Step& step : steps_) {
    add_scaled(weights, 1, problem_.weights_inside(step, 1));
    add_scaled(weights, 1, problem_.weights_at_end(step));
  }
  for (std::size_t j = 0; j < weights.size(); ++j) {
    const Vector derivative =
        doubled.unpack(level.timed.goal_derivative(level.timed.goals().only(j), at))[0];
    double sum = 0;
    for (std::size_t i = 0; i < derivative.size(); ++i) {
      sum +=
          std::abs(derivative[i]) *
          level.enriched.sizes()
              [space.in_space()->components()[space.in_space()->component_of_unknowns()[i]].field];
    }
    weights[j] *= sum;
  }
  Vector scales = problem_.values(level.enriched.sums());
  for (std::size_t i = 0; i < scales.size(); ++i) {
    Vector only(scales.size());
    only[i] = 1;
    Vector slopes = problem_.slopes(only, level.enriched.sums());
    for (double& slope : slopes) slope = std::abs(slope);
    scales[i] = GoalScale{std::abs(scales[i]) + dot_product(slopes, weights)}.size();
  }
  return scales;
}

Level Evolution::make_record(Solved& level, int number) {
  const Vector values = problem_.values(level.coarse.sums());
  const Vector enriched = problem_.values(level.enriched.sums());
  if (number == 1) scales_ = scales_of_goals(level);
  Vector differences;
  Vector sizes;
  std::vector<GoalValue> goals;
  for (std::size_t i = 0; i < values.size(); ++i) {
    differences.push_back(enriched[i] - values[i]);
    const bool may_be_zero = std::abs(enriched[i]) <=
                             2 * std::abs(differences[i]) + 1e3 * rounding_per_scale * scales_[i];
    sizes.push_back(may_be_zero ? scales_[i] : std::abs(values[i]));
    goals.push_back({problem_.goals()[i].name,
                     values[i],
                     enriched[i],
                     {},
                     {},
                     may_be_zero && values.size() > 1,
                     problem_.goals()[i].reference});
  }
  const CombinedGoal& goal =
      level.goal.emplace(problem_.goals(), settings_.options.weighting, differences, sizes);
  level.now.factors = goal.factors();
  level.estimate = sweep_backwards(level.timed, settings_.gauss_points, fitter_, steps_,
                                   goal.factors(), level.coarse, level.enriched);
  level.now.coarse = {level.coarse.space().in_space(),
                      level.coarse.last(),
                      level.estimate.last_adjoint,
                      {},
                      level.coarse.newton_steps()};
  level.now.enriched = {level.enriched.space().in_space(),
                        level.enriched.last(),
                        {},
                        {},
                        level.enriched.newton_steps()};
  level.now.estimate = level.estimate.whole;

  Level record = record_of(level.now, number, settings_.options.degree, goals, goal);
  record.steps = std::ssize(steps_);
  record.eta_time = level.estimate.eta_time;
  record.eta_space = record.eta_h + record.eta_D - level.estimate.eta_time;
  return record;
}

void Evolution::conclude(Solved& level, const Stopwatch& watch) {
  const Forest& forest = *level.timed.forest();
  const Options& options = settings_.options;
  Level& record = level.now.record;
  Vector shares = cell_indicators(level.estimate.whole);
  add_scaled(shares, 1, level.estimate.data_by_cell);
  refiner_.observe(forest, level.estimate.primal, level.estimate.adjoint, shares,
                   level.estimate.data_by_cell);
  level.now.indicators = refiner_.errors();
  step_errors_ = level.estimate.time_by_step;
  for (std::size_t n = 0; n < steps_.size(); ++n) {
    step_errors_[n] *= steps_[n].follows_break ? error_after_break : error_of_step;
  }

  const double error = sum_of(refiner_.errors()) + sum_of(step_errors_);
  double rounding = 0;
  wanted_ = options.digits ? HUGE_VAL : options.tolerance;
  for (std::size_t i = 0; i < scales_.size(); ++i) {
    const double factor = std::abs(level.now.factors[i]);
    const double size = factor * std::abs(record.goals[i].enriched);
    rounding += factor * rounding_per_scale * scales_[i];
    if (options.digits) {
      wanted_ = std::min(
          wanted_,
          std::pow(10., -*options.digits) *
              (size <= error + rounding ? std::max(size, 1e-2 * factor * scales_[i]) : size));
    }
  }
  if (options.digits) {
    record.digits = std::max(0., *options.digits - std::log10((error + rounding) / wanted_));
  }
  Ending obstacle = limit_of(record, options, watch.seconds());
  if (obstacle == Ending::none) {
    obstacle = steps_.size() > most_steps ? Ending::too_slow : refiner_.obstacle(forest, wanted_);
  }
  if (obstacle == Ending::none && wanted_ > 0 && rounding > wanted_ / 2 && error < 10 * rounding) {
    obstacle = Ending::rounding;
  }
  const double expected = caution_ * error + (options.digits ? rounding : std::abs(record.eta));
  const bool paper_stops = options.stop == Stop::paper && std::abs(record.eta_h) <= wanted_;
  doubts_both_ = false;
  if (obstacle != Ending::none || (wanted_ > 0 && (expected <= wanted_ || paper_stops))) {
    check(level, paper_stops ? Ending::accurate : obstacle);
  }
}

LevelSolution Evolution::solve_level(const std::shared_ptr<const Forest>& forest, int number,
                                     const Stopwatch& watch) {
  Solved level(*this, forest);
  std::vector<Moment> history;
  std::vector<Frame> frames;
  march(level, history, frames);
  level.now.record = make_record(level, number);
  conclude(level, watch);
  if (level.now.record.ending != Ending::none) add_warnings(level, frames);
  history_ = std::move(history);
  frames_ = std::move(frames);
  return std::move(level.now);
}

void Evolution::refine_steps(double target) {
  const double limit = doubts_both_ ? 0 : level_to_reach(step_errors_, target);
  const double contraction = std::pow(2., -(2 * time_degree_ + 1));
  std::vector<Step> finer;
  for (std::size_t n = 0; n < steps_.size(); ++n) {
    const auto halvings = [&](double left, int most) {
      return step_errors_[n] <= limit && limit > 0 ? 0
             : limit > 0 ? steps_to_gain(step_errors_[n] / limit, left, most)
                         : 1;
    };
    std::vector<Step> pieces{steps_[n]};
    if (steps_[n].follows_break) {  // graded towards the break
      for (int i = halvings(contraction_after_break, most_halvings_after_break); i > 0; --i) {
        const std::array<Step, 2> halves = pieces.front().halves();
        pieces.front() = halves[1];
        pieces.insert(pieces.begin(), halves[0]);
      }
    }
    for (int i = steps_[n].follows_break ? 0 : halvings(contraction, most_halvings); i > 0; --i) {
      for (const Step& piece : std::exchange(pieces, {})) {
        std::ranges::copy(piece.halves(), std::back_inserter(pieces));
      }
    }
    finer.insert(finer.end(), pieces.begin(), pieces.end());
  }
  steps_ = std::move(finer);
}

Forest Evolution::refine(const Forest& forest) {
  const Options& options = settings_.options;
  const double in_space = sum_of(refiner_.errors());
  const double in_time = sum_of(step_errors_);
  const double total = in_space + in_time;
  // Each gets half of the aim, and one that is within its half already is left alone.
  const double aim = options.digits
                         ? std::min(total / 2, std::max(aim_below_wanted * wanted_ / caution_,
                                                        total / largest_gain_in_time))
                         : total / gain_under_tolerance;
  const bool refines_all = doubts_both_ || options.marking == Marking::uniform || total == 0;
  doubts_both_ = refines_all;
  if (in_time > aim / 2 || refines_all) refine_steps(aim / 2);
  if (in_space <= aim / 2 && !refines_all) return forest;
  if (options.digits) return refiner_.next_forest(forest, aim / 2);
  const std::vector<std::size_t> marked = options.marking == Marking::uniform
                                              ? mark_fixed_rate(refiner_.shares(), 1)
                                              : mark_doerfler(refiner_.shares(), marked_fraction);
  return forest.refined(std::vector<Index>(marked.begin(), marked.end()));
}

}  // namespace pudwr::detail
