#include "dwr/time/slab_margins.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {
namespace {

/// The error of uncertain conditions at later times is attributed to a step in proportion to its
/// length, and in full if the step spans this fraction of the time interval.
constexpr double full_step = 0.25;

}  // namespace

SlabMargins::SlabMargins(const InstantProblem& problem, std::span<const Step> steps, Vector factors,
                         const std::array<Vector, 2>& sums,
                         std::span<const CompetingInstants> events)
    : problem_(problem),
      steps_(steps),
      factors_(std::move(factors)),
      terms_{sums[1], sums[0], Vector(sums[1].size())},
      events_(events),
      slopes_(problem.slopes(factors_, sums[1])) {}

double SlabMargins::error() const {
  double error = 0;
  for (std::size_t j = 0; j < slopes_.size(); ++j) {
    error += std::abs(slopes_[j]) * terms_.by_choices[j];
  }
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    error += std::abs(factors_[i]) *
             error_by_choices_in(problem_.goals()[i].formula, problem_.time_operators(), terms_);
  }
  return error;
}

double SlabMargins::note_choices(const Margins::Errors& errors, std::size_t n, Vector& by_cell) {
  Vector weights = problem_.weights_at_end(steps_[n]);
  add_scaled(weights, 1, problem_.weights_inside(steps_[n], 1));
  const bool is_at_instant = max_norm(problem_.weights_at_end(steps_[n])) > 0;
  const double share = steps_[n].length / (steps_.back().at(1) - steps_[0].start);
  terms_.relative_change =
      std::max(terms_.relative_change, errors.relative_change * (is_at_instant ? 1 : share));
  double rise = 0;
  for (std::size_t j = 0; j < terms_.by_choices.size(); ++j) {
    const double own = errors.by_goal[j];
    const auto event = std::ranges::find(events_, j, &CompetingInstants::term);
    // An event is evaluated at one instant, but this instant could replace it if the term's error
    // here exceeds the term's distance below the maximum or threshold.
    const bool is_event = event != events_.end();
    const double error =
        is_event ? event->unit * std::max(0., own - event->gaps[n]) : std::abs(weights[j]) * own;
    terms_.by_choices[j] =
        is_event ? std::max(terms_.by_choices[j], error) : terms_.by_choices[j] + error;
    const double weighted = std::abs(slopes_[j]) * error;
    rise += weighted;
    if (error == 0 || errors.by_goal_and_cell[j].empty()) continue;
    add_scaled(by_cell, std::abs(slopes_[j]) * terms_.by_choices[j] / own / 2,
               errors.by_goal_and_cell[j]);
  }
  return rise;
}

SlabMargins::Marks SlabMargins::observe(const Margins& margins, TimedProblem& timed,
                                        const SlabSpace& space, const SlabEstimator& estimator,
                                        const Slab& slab, std::size_t n) {
  const Step& step = slab.step;
  Marks marks{Vector(timed.forest()->cell_count())};
  const double before = n + 1 == steps_.size() ? 0 : error();
  double rise = 0;
  const bool is_looked_at = !events_.empty() || max_norm(problem_.weights_at_end(step)) > 0 ||
                            max_norm(problem_.weights_inside(step, 1)) > 0;
  if (margins.are_needed() && is_looked_at) {
    const Instant& end = space.instants().back();
    timed.set_clock(step, end);
    const auto at_end = [&](const SlabFunction& u) {
      PrimalAdjointPair at{space.with_rates().space(), space.state(u, end, step), {}, {}};
      at.functionals = timed.functionals(*at.space, at.u);
      return at;
    };
    rise += note_choices(margins.errors(at_end(slab.u2), at_end(slab.u)), n, marks.by_cell);
  }
  rise = std::max(rise, error() - before);
  if (rise == 0 && sensitivity_ == 0) return {};

  const Space& in_space = *space.in_space();
  const Vector& u = slab.u2.at_nodes.back();
  const auto norms_of = [&](const Vector& gap) {
    return relative_norms_by_cell(timed.integrator(), in_space, gap, u);
  };
  const Vector by_cell = norms_of(highest_degrees_of(in_space, u));
  const double in_time =
      sum_of(norms_of(plus(slab.u2, -1, estimator.lower_in_time(slab.u2, false)).at_nodes[0]));
  const double unresolved = sum_of(by_cell) + in_time + 1e-300;
  const double length = step.length / (full_step * (steps_.back().at(1) - steps_[0].start));
  const double error_here =
      std::min(error(), rise + sensitivity_ * unresolved * std::min(1., length));
  sensitivity_ = std::min(sensitivity_ + rise / unresolved, 1e300);
  for (double& own : marks.by_cell) own *= 1 - in_time / unresolved;
  add_scaled(marks.by_cell, error_here / unresolved, by_cell);
  marks.in_time = error_here * in_time / unresolved;
  return marks;
}

}  // namespace pudwr::detail
