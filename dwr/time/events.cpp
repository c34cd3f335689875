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

/// Whether the term jumps over zero between two steps: negative at the end of the previous step,
/// and positive at the start of this one.
bool starts_positive(Course course) {
  const bool was_negative = course.values[0] < 0;
  course.shares.erase(course.shares.begin());
  course.values.erase(course.values.begin());
  return was_negative && course.at(0) > 0;
}

/// The error of a Gauss rule for the mean of a function, judged by how far the polynomial through
/// the Gauss points misses the values at the step's `ends`. If that misfit is small against the
/// function's variation, the function is smooth, and the error is of the order of its square.
double error_of_gauss_rule(const Course& inside, const Course& ends) {
  constexpr double error_per_misfit = 0.1;
  double misfit = 0;
  double variation = 0;
  for (std::size_t i = 0; i < ends.shares.size(); ++i) {
    misfit = std::max(misfit, std::abs(ends.values[i] - inside.at(ends.shares[i])));
    for (const double value : inside.values) {
      variation = std::max(variation, std::abs(ends.values[i] - value));
    }
  }
  return error_per_misfit * misfit * std::fmin(1, 10 * misfit / variation);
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
  Vector functionals(terms.functionals().size());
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
  track.roughness = inside.shares.empty() ? 0 : step.length * error_of_gauss_rule(inside, ends);
}

// A jump in Dirichlet data takes a term on that boundary with it. Such a term is recognised by
// giving the earlier solution the new boundary values, which then explain most of its jump.
bool EventTracker::jumps_with_boundary(const Track& track, const Step& step,
                                       const SlabFunction& u) {
  const Instant start = space_->instant_at(0);
  const Vector after = combination(start.values, u.at_nodes);
  const Vector& before = has_begun_ ? u.before : initial_;
  const Index free = space_->in_space()->free_count();
  Vector mixed = after;
  std::copy_n(before.begin(), free, mixed.begin());
  if (!track.last || mixed == before) return false;
  const auto value_of = [&](const Vector& values) {
    return read(track.event.term, step, start, space_->with_rates().pack({values})).value;
  };
  const double value = value_of(after);
  return 2 * std::abs(value_of(mixed) - value) < std::abs(track.last->value - value);
}

void EventTracker::search(Track& track, const Step& step, const SlabFunction& u) {
  Event& event = track.event;
  const bool is_crossing = timed_->stated.time_operators()[event.term]->op == Op::first_time;
  const bool is_over = is_crossing && !event.is_unmet;
  if (!track.last && track.is_continuous) {
    track.last =
        read(event.term, step, space_->instant_at(0), space_->with_rates().pack({initial_}));
  }
  std::vector<std::pair<double, Reading>> readings;
  const bool continues =
      !step.follows_break || (track.is_continuous && !jumps_with_boundary(track, step, u));
  if (track.last && continues) readings.emplace_back(0, *track.last);
  const bool has_just_crossed = std::exchange(track.has_just_crossed, false);
  for (const double node : is_over && !has_just_crossed ? Vector{1} : space_->nodes()) {
    const Instant instant = space_->instant_at(node);
    readings.emplace_back(node, read(event.term, step, instant, space_->state(u, instant, step)));
  }
  track.last = readings.back().second;
  if (is_over && !has_just_crossed) return;
  Course course{step};
  for (const auto& [share, reading] : readings) {
    course.shares.push_back(share);
    course.values.push_back(reading.value);
  }
  const std::optional<Course> before = std::exchange(track.course, course);
  double share = course.summit();
  event.margin = std::max(event.margin, course.at(share));
  if (is_over || course.at(share) <= track.largest) return;
  event.value = track.largest = course.at(share);
  if (is_crossing && event.value > 0) {
    const Crossing crossing = first_crossing(course, share, before);
    share = (crossing.time - step.start) / step.length;
    event.value = crossing.time;
    event.weight = crossing.weight;
    // If a term that should be continuous jumps over the threshold when the data jump, the mesh
    // does not resolve it, and its slope is meaningless. The weight is then set so that an error as
    // large as the term's previous distance from the threshold shifts the crossing by the whole
    // interval.
    if (continues && step.follows_break && starts_positive(course)) {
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
