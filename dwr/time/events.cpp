#include "dwr/time/events.hpp"

#include <utility>

#include "dwr/analysis/peaks.hpp"
#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

/// To make a step end at an event, an existing end is moved by up to `farthest_move` step lengths.
/// An end within `same_end` step lengths stays where it is.
constexpr double farthest_move = 0.3;
constexpr double same_end = 1e-7;

/// The error of a Gauss rule for the mean of a function with a kink, as a multiple of the result of
/// misfit_of().
constexpr double gauss_error_per_misfit = 0.1;

/// A functional counts as determined by the Dirichlet data if the free DoFs cause less than this
/// fraction of its jump in time.
constexpr double fixed_by_data = 1e-10;

bool has_dirichlet_side(const Form& functional, const Equation& equation) {
  return std::ranges::any_of(functional.terms(), [&](const Form::Term& term) {
    const std::vector<Index>& sides = term.measure.members;
    return term.measure.kind == Measure::Kind::sides &&
           std::ranges::any_of(symbols_in(term.integrand, Role::unknown), [&](Symbol field) {
             return std::ranges::find_first_of(sides, equation.fixed_members(field.component)) !=
                    sides.end();
           });
  });
}

/// Whether a term stays continuous in time when the data jump. The equation must contain dt of each
/// field in the term. The term itself must contain no t, no dt and no reaction.
bool is_continuous(const InstantProblem& problem, const SymbolicExpression& term) {
  const auto count = static_cast<int>(problem.plain().component_names.size());
  const auto has_rate = [&](Symbol field) {
    return std::ranges::any_of(problem.whole().residual.terms(), [&](const Form::Term& part) {
      return std::ranges::count(symbols_in(part.integrand, Role::unknown), field.component + count,
                                &Symbol::component) > 0;
    });
  };
  return !term.uses(uses_role(Role::clock)) &&
         std::ranges::all_of(functionals_in(term), [&](const SymbolicExpression& functional) {
           const SymbolicExpression& argument = functional->arguments[0];
           return functional->op != Op::reaction && !argument.uses(uses_role(Role::clock)) &&
                  std::ranges::all_of(symbols_in(argument, Role::unknown), has_rate);
         });
}

Course without_start(const Course& course) {
  return {course.step,
          {course.shares.begin() + 1, course.shares.end()},
          {course.values.begin() + 1, course.values.end()}};
}

/// Whether the term jumps over zero between two steps: negative at the end of the previous step,
/// and positive at the start of this one.
bool starts_positive(const Course& course) {
  return course.values[0] < 0 && without_start(course).at(0) > 0;
}

/// The error with which the polynomial through the values `inside` a step predicts the values at
/// its `ends`. If this error is small against the function's variation, the function is smooth and
/// the true error is about its square, so the result is reduced accordingly.
double misfit_of(const Course& inside, const Course& ends) {
  constexpr double rough_share = 0.1;
  double misfit = 0;
  double variation = 0;
  for (std::size_t i = 0; i < ends.shares.size(); ++i) {
    misfit = std::max(misfit, std::abs(ends.values[i] - inside.at(ends.shares[i])));
    for (const double value : inside.values) {
      variation = std::max(variation, std::abs(ends.values[i] - value));
    }
  }
  return misfit * std::fmin(1, misfit / (rough_share * variation));
}

/// The error that a kink or jump within a step may cause in the maximum of the interpolant
/// `course`, which lies at the relative position `summit`.
double error_of_summit(const Course& course, double summit) {
  const Course inside = without_start(course);
  const double misfit = misfit_of(inside, {course.step, {0}, {course.values[0]}});
  // A kink next to the step's end hardly affects the interpolant. Such a kink is assumed if the
  // interpolant is steep at its maximum, and the error is then not reduced as for a smooth
  // function.
  const auto [low, high] = std::ranges::minmax(course.values);
  const double jump = inside.at(0) - course.values[0];
  const bool is_corner = 2 * std::abs(course.slope(summit)) > high - low;
  const double error =
      is_corner ? static_cast<double>(course.shares.size()) * std::abs(jump) : misfit;
  // The error is at most the term's rise above its value at the step's start, measured with either
  // interpolant.
  return std::min(error, std::max(course.at(summit) - course.values[0], jump));
}

}  // namespace

EventTracker::EventTracker(TimedProblem& timed, const SlabSpace& space, Vector initial)
    : timed_(&timed), space_(&space), initial_(std::move(initial)) {
  for (std::size_t term = 0; term < timed.stated.time_operators().size(); ++term) {
    const Op kind = timed.stated.time_operators()[term]->op;
    const SymbolicExpression& formula = timed.goals().list()[term].formula;
    if (kind >= Op::time_maximum || timed.stated.has_peak(term)) {
      Track& track = tracks_.emplace_back();
      track.event.term = term;
      track.event.is_unmet = kind == Op::first_time;
      track.is_continuous = is_continuous(timed.stated, formula);
    }
  }
}

std::vector<Event> EventTracker::events() const {
  std::vector<Event> all;
  for (const Track& track : tracks_) all.push_back(track.event);
  return all;
}

Vector EventTracker::roughness() const {
  Vector errors(timed_->stated.time_operators().size());
  for (const Track& track : tracks_) errors[track.event.term] = track.roughness;
  return errors;
}

EventTracker::Reading EventTracker::read(std::size_t term, const Step& step, const Instant& instant,
                                         const Vector& state) {
  timed_->set_clock(step, instant);
  const Goals& terms = timed_->goals();
  const PrimalAdjointPair at{space_->with_rates().space(), state, {}, {}};
  Reading reading{};
  Vector& functionals = reading.functionals = Vector(terms.functionals().size());
  for (const SymbolicExpression& stated : functionals_in(terms.list()[term].formula)) {
    const std::size_t j =
        std::ranges::find(terms.stated_functionals(), stated) - terms.stated_functionals().begin();
    if (stated->op == Op::maximum) {
      const LocatedMaximum peak = locate_maximum(*timed_, stated, at, false);
      functionals[j] = peak.value;
      reading.maxima[j] = timed_->stated.on_uncut_mesh(peak.form);
    } else {
      functionals[j] = timed_->integrator().integrate(
          terms.functionals()[j], timed_->with_known({{Role::unknown, at.space.get(), state}}));
    }
  }
  reading.value = terms.value(term, functionals);
  return reading;
}

void EventTracker::add_up(Track& track, const Step& step, const SlabFunction& u) {
  Event& event = track.event;
  Course inside{step};
  Course ends{step};
  if (track.last && !step.follows_break) ends = {step, {0}, {track.last->value}};
  for (const Instant& instant : space_->instants()) {
    const double weight =
        (instant.weight == 0 ? timed_->stated.weights_at_end(step)
                             : timed_->stated.weights_inside(step, instant.weight))[event.term];
    if (weight == 0 && instant.weight != 0) continue;
    const Reading& reading =
        track.last.emplace(read(event.term, step, instant, space_->state(u, instant, step)));
    event.value += weight * reading.value;
    Course& course = instant.weight == 0 ? ends : inside;
    course.shares.push_back(instant.share);
    course.values.push_back(reading.value);
    if (weight == 0 || std::abs(weight * reading.value) <= track.largest) continue;
    track.largest = std::abs(weight * reading.value);
    event.maxima = reading.maxima;
  }
  track.roughness =
      inside.shares.empty() ? 0 : gauss_error_per_misfit * step.length * misfit_of(inside, ends);
}

// A functional on a Dirichlet boundary jumps with the boundary data. Any other functional keeps its
// value: its discrete value may jump, but only because the mesh does not resolve the boundary
// layer.
EventTracker::Reading EventTracker::after_jump(std::size_t term, Reading last, const Step& step,
                                               const SlabFunction& u) {
  const Instant start = space_->instant_at(0);
  const Vector after = combination(start.values, u.at_nodes);
  const Vector& before = has_begun_ ? u.before : initial_;
  Vector mixed = after;
  std::copy_n(before.begin(), space_->in_space()->free_count(), mixed.begin());
  if (mixed == before) return last;
  const Vector new_values = read(term, step, start, space_->with_rates().pack({after})).functionals;
  const Vector with_new_data =
      read(term, step, start, space_->with_rates().pack({mixed})).functionals;
  for (std::size_t j = 0; j < new_values.size(); ++j) {
    const bool is_fixed_by_data = std::abs(with_new_data[j] - new_values[j]) <
                                  fixed_by_data * std::abs(last.functionals[j] - new_values[j]);
    if (is_fixed_by_data ||
        has_dirichlet_side(timed_->goals().functionals()[j], timed_->stated.plain())) {
      last.functionals[j] = with_new_data[j];
    }
  }
  last.value = timed_->goals().value(term, last.functionals);
  return last;
}

void EventTracker::search(Track& track, const Step& step, const SlabFunction& u) {
  const std::size_t term = track.event.term;
  if (!track.last && track.is_continuous) {
    track.last = read(term, step, space_->instant_at(0), space_->with_rates().pack({initial_}));
  }
  track.roughness = 0;
  Readings readings;
  if (track.last && !step.follows_break) {
    readings.emplace_back(0, *track.last);
  } else if (track.last && track.is_continuous) {
    readings.emplace_back(0, after_jump(term, *track.last, step, u));
    // The initial value may be the maximum, even if the boundary data replace it immediately.
    if (!has_begun_ && track.last->value > readings[0].second.value) {
      follow_course(track, step, {{0, *track.last}});
    }
  }
  const bool has_just_crossed = std::exchange(track.has_just_crossed, false);
  const bool is_needed = !is_over(track.event) || has_just_crossed;
  for (const double node : is_needed ? space_->nodes() : Vector{1}) {
    const Instant instant = space_->instant_at(node);
    readings.emplace_back(node, read(term, step, instant, space_->state(u, instant, step)));
  }
  track.last = readings.back().second;
  if (is_needed) follow_course(track, step, readings);
}

bool EventTracker::is_crossing(const Event& event) const {
  return timed_->stated.time_operators()[event.term]->op == Op::first_time;
}

void EventTracker::follow_course(Track& track, const Step& step, const Readings& readings) {
  Event& event = track.event;
  Course course{step};
  for (const auto& [share, reading] : readings) {
    course.shares.push_back(share);
    course.values.push_back(reading.value);
  }
  const std::optional<Course> before = std::exchange(track.course, course);
  double share = course.summit();
  const bool will_be_over = is_crossing(event) && (!event.is_unmet || course.at(share) > 0);
  if (course.shares.size() > 1 && course.shares[0] == 0 && !will_be_over) {
    track.roughness = error_of_summit(course, share);
  }
  event.margin = std::max(event.margin, course.at(share));
  if (is_over(event) || course.at(share) <= track.largest) return;
  event.value = track.largest = course.at(share);
  if (is_crossing(event) && event.value > 0) {
    const Crossing crossing = first_crossing(course, share, before);
    share = (crossing.time - step.start) / step.length;
    event.value = crossing.time;
    event.weight = crossing.weight;
    // If a term that should be continuous jumps over the threshold when the data jump, the mesh
    // does not resolve it, and its slope is meaningless. The weight is then set so that an error as
    // large as the term's previous distance from the threshold shifts the crossing by the whole
    // interval.
    if (track.is_continuous && step.follows_break && starts_positive(course)) {
      event.weight = std::min(event.weight, timed_->stated.duration() / course.values[0]);
    }
    event.is_unmet = false;
    track.has_just_crossed = true;
  }
  event.time = step.at(share);
  event.maxima = std::ranges::min(readings, {}, [&](const auto& one) {
                   return std::abs(one.first - share);
                 }).second.maxima;
}

void EventTracker::observe(const Step& step, const SlabFunction& u, Vector& terms) {
  for (Track& track : tracks_) {
    timed_->stated.time_operators()[track.event.term]->op >= Op::time_maximum
        ? search(track, step, u)
        : add_up(track, step, u);
    if (track.last) terms[track.event.term] = track.last->value;
  }
  has_begun_ = true;
}

void EventTracker::read_peaks(const Step& step, const SlabFunction& u, Vector& terms) {
  for (const Track& track : tracks_) {
    const std::size_t term = track.event.term;
    if (timed_->stated.time_operators()[term]->op < Op::time_maximum ||
        !timed_->stated.has_peak(term)) {
      continue;
    }
    const Instant& end = space_->instants().back();
    terms[term] = read(term, step, end, space_->state(u, end, step)).value;
  }
}

void end_step_at(std::vector<Step>& steps, double time) {
  const auto step = std::ranges::find_if(steps, [&](const Step& one) { return time <= one.at(1); });
  if (step == steps.end()) return;
  const double share = (time - step->start) / step->length;
  if (std::min(share, 1 - share) < same_end) return;
  const auto later = share < 0.5 ? step : step + 1;
  if (later == steps.begin() || later == steps.end() || later->follows_break ||
      std::abs(time - later->start) > farthest_move * std::min(later->length, later[-1].length)) {
    Step rest{time, step->at(1) - time};
    step->length = time - step->start;
    steps.insert(step + 1, rest);
  } else {
    later->length = later->at(1) - time;
    later->start = time;
    later[-1].length = time - later[-1].start;
  }
}

}  // namespace pudwr::detail
