#include "dwr/time/march.hpp"

#include <algorithm>

#include "dwr/analysis/violations.hpp"
#include "dwr/time/handover.hpp"
#include "fem/conditions/dirichlet.hpp"
#include "fem/hp/transfer.hpp"
#include "fem/kernel/interpolation.hpp"
#include "fem/statement/time.hpp"
#include "pudwr/text.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// Time stepping fails if Newton's method fails on a step shorter than this fraction of the time
/// interval.
constexpr double shortest_step = 1e-9;
constexpr std::size_t most_samples = 16;
/// A blow-up is reported if the solution has grown over the last `steps_of_growth` steps, and at
/// its latest rate would grow by `runaway_rate` times its size within the time interval.
constexpr std::ptrdiff_t steps_of_growth = 5;
constexpr double runaway_rate = 1e3;

}  // namespace

Vector initial_values(const Equation& equation, const Space& space) {
  Vector u(space.size());
  for (const DirichletCondition& given : equation.initial) {
    interpolate(given.value, given.part, space, given.component, u,
                "the initial value of " + equation.component_names[given.component]);
  }
  return u;
}

Vector handed_over(const TimeWindow& earlier, const Space& from, ConstView u,
                   const TimeWindow& later, const Space& to, int richest_degree, const Step& step) {
  const double just_before = step.start - 1e-12 * step.length - 1e-15 * std::abs(step.start);
  Vector w(to.size());
  apply_dirichlet(frozen_at(later.stated->problem.plain(), just_before), to, w);
  Handover(earlier.mesh(), later.mesh(), richest_degree).project(from, u, to, w);
  return w;
}

March::March(Windows& windows, SlabDegrees own, SlabDegrees richest, double tolerance)
    : windows_(windows),
      degrees_(own),
      richest_(richest),
      tolerance_(tolerance),
      sums_(windows.stated.terms().list().size()) {
  enter(0);
  last_ = initial_values(timed_->stated.plain(), *space_->in_space());
  sizes_ = sizes_by_field(*space_->in_space(), last_);
  initial_ = last_;
  tracker_ = std::make_unique<EventTracker>(*timed_, *space_, initial_);
}

void March::enter(std::size_t window) {
  if (system_ && window == window_) return;
  window_ = window;
  system_.reset();
  fronts_.reset();
  timed_ = windows_.problem_on(window);
  space_ = std::make_unique<SlabSpace>(
      timed_->stated.plain().make_space(timed_->forest(), degrees_.in_space), degrees_.in_time,
      richest_.in_time);
  system_ = std::make_unique<SlabSystem>(*timed_, *space_, richest_.in_time);
  if (tracker_) tracker_->move_to(*timed_, *space_);
}

void March::move_on_to(const Step& step) {
  if (windows_.index_of(step) == window_) return;
  const std::shared_ptr<const Space> earlier = space_->in_space();
  const TimeWindow& before = windows_.list()[window_];
  enter(windows_.index_of(step));
  last_ = handed_over(before, *earlier, last_, windows_.list()[window_], *space_->in_space(),
                      richest_.in_space, step);
}

std::optional<SlabFunction> March::attempt(const Step& step, const SlabFunction* guess) {
  SlabFunction u{guess != nullptr ? guess->at_nodes : std::vector(space_->nodes().size(), last_),
                 has_begun_ ? last_ : Vector(last_.size())};
  for (std::size_t j = 0; guess != nullptr && has_begun_ && j < u.at_nodes.size(); ++j) {
    add_scaled(u.at_nodes[j], -1, guess->before);
    add_scaled(u.at_nodes[j], 1, last_);
  }
  const std::optional<int> steps = system_->solve(step, tolerance_, u);
  newton_steps_ += steps.value_or(0);
  return steps ? std::optional(std::move(u)) : std::nullopt;
}

void March::watch_violations(const Step& step, const SlabFunction& u) {
  const Formulation& formulation = windows_.list()[window_].stated->formulation;
  if (!watches_constraints_ || formulation.statement.constraints.empty()) return;
  for (const Instant& instant : space_->instants()) {
    if (instant.weight == 0) continue;
    note_violations(formulation, *timed_,
                    {space_->in_space(), combination(instant.values, u.at_nodes), {}, {}},
                    step.at(instant.share), violations_);
  }
}

void March::accept(const Step& step, const SlabFunction& u, bool keeps) {
  watch_violations(step, u);
  const InstantProblem& problem = timed_->stated;
  std::vector<Vector> at_instants;
  for (const Instant& instant : space_->instants()) {
    const bool is_end = instant.weight == 0;
    const Vector weights =
        is_end ? problem.weights_at_end(step) : problem.weights_inside(step, instant.weight);
    Vector functionals;
    if (is_end || max_norm(weights) > 0) {
      timed_->set_clock(step, instant);
      functionals =
          timed_->functionals(*space_->with_rates().space(), space_->state(u, instant, step));
      terms_now_ = timed_->goals().values(functionals);
      for (std::size_t j = 0; j < sums_.size(); ++j) sums_[j] += weights[j] * terms_now_[j];
    }
    if (keeps) store_.push(functionals);
    at_instants.push_back(std::move(functionals));
  }
  tracks_events_ ? tracker_->observe(step, u, terms_now_)
                 : tracker_->read_peaks(step, u, terms_now_);
  terms_by_step_.push_back(terms_now_);
  if (keeps) {
    steps_.push_back(step);
    note_roughness(step, at_instants);
    if (!has_begun_) samples_.push_back({step.start, initial_});
    note_sample(step, u, space_->instants()[space_->instants().size() / 2 - 1]);
    note_sample(step, u, space_->instants().back());
  }
  sizes_by_step_.push_back(max_norm(u.at_nodes.back()));
  last_rate_ = std::abs(sizes_by_step_.back() - max_norm(last_)) / step.length;
  for (std::size_t j = 0; keeps && j <= u.at_nodes.size(); ++j) {
    store_.push(j == 0 ? u.before : u.at_nodes[j - 1]);
  }
  has_begun_ = true;
  last_ = u.at_nodes.back();
  if (spreads_ != nullptr) {
    if (!fronts_) fronts_ = std::make_unique<FrontWatch>(*timed_, *space_->in_space());
    fronts_->note(step, last_, *spreads_);
  }
  const Vector sizes = sizes_by_field(*space_->in_space(), last_);
  for (std::size_t f = 0; f < sizes.size(); ++f) sizes_[f] = std::max(sizes_[f], sizes[f]);
}

Vector March::course_of(std::size_t term) const {
  Vector course;
  for (const Vector& terms : terms_by_step_) course.push_back(terms[term]);
  return course;
}

Vector March::corrections() const {
  Vector corrections(sums_.size());
  for (const Event& event : events()) corrections[event.term] = event.value - sums_[event.term];
  return corrections;
}

void March::note_roughness(const Step& step, const std::vector<Vector>& functionals) {
  Vector& roughness = roughness_.emplace_back(timed_->stated.weights_inside(step, 1));
  std::vector<Vector> met = functionals;
  if (!last_functionals_.empty()) met.insert(met.begin(), last_functionals_);
  last_functionals_ = functionals.back();
  for (std::size_t j = 0; j < roughness.size(); ++j) {
    if (roughness[j] > 0) {
      roughness[j] *=
          timed_->stated.roughness_of_term(j, met, static_cast<int>(functionals.size()) - 1);
    }
  }
  add_scaled(roughness, 1, tracker_->roughness());
}

void March::note_sample(const Step& step, const SlabFunction& u, const Instant& instant) {
  const SlabFunction moved{u.at_nodes, has_begun_ ? u.before : initial_};
  std::vector<Vector> state = space_->with_rates().unpack(space_->state(moved, instant, step));
  samples_.push_back({step.at(instant.share), std::move(state[0]), std::move(state[1]),
                      samples_.back().number + 1, window_});
  if (samples_.size() <= most_samples) return;
  // Too many samples: drop the one whose neighbours are closest together. Their distance is
  // measured both in time and in steps, since a few long steps may hide the most growth.
  const auto gap_round = [&](std::size_t i) {
    return (samples_[i + 1].time - samples_[i - 1].time) /
               (samples_.back().time - samples_[0].time) +
           1. * (samples_[i + 1].number - samples_[i - 1].number) / samples_.back().number;
  };
  std::size_t least = 1;
  for (std::size_t i = 2; i + 1 < samples_.size(); ++i) {
    least = gap_round(i) < gap_round(least) ? i : least;
  }
  samples_.erase(samples_.begin() + static_cast<std::ptrdiff_t>(least));
}

SlabFunction March::take_back(std::vector<Vector>& functionals) {
  SlabFunction u{std::vector<Vector>(space_->nodes().size()), {}};
  const auto take = [&](Vector& part) {
    part = store_.pop();
    if (keeps_for_replay) replayed_.push(part);
  };
  std::for_each(u.at_nodes.rbegin(), u.at_nodes.rend(), take);
  take(u.before);
  functionals.resize(space_->instants().size());
  for (auto q = functionals.rbegin(); q != functionals.rend(); ++q) *q = store_.pop();
  return u;
}

SlabFunction March::replay(const Step& step, const SlabSpace& finer) {
  if (next_to_replay_ == 0 || step.at(0.5) > steps_[next_to_replay_ - 1].at(1)) {
    enter(windows_.index_of(steps_[next_to_replay_++]));
    const auto next = [&] {
      return transfer(*space_->in_space(), replayed_.pop(), *finer.in_space());
    };
    replaying_ = {{}, next()};
    while (replaying_.at_nodes.size() < space_->nodes().size()) {
      replaying_.at_nodes.push_back(next());
    }
  }
  const Step& whole = steps_[next_to_replay_ - 1];
  const auto value_at = [&](double share) {
    const std::array there{(step.at(share) - whole.start) / whole.length};
    return combination(lagrange_values(space_->nodes(), there).entries, replaying_.at_nodes);
  };
  SlabFunction part{{}, step.start == whole.start ? replaying_.before : value_at(0)};
  for (const double node : finer.nodes()) part.at_nodes.push_back(value_at(node));
  return part;
}

std::string March::explain_failure(double time, double interval) const {
  if (!has_begun_) {
    return "no first step can be taken, however short: " + system_->failure() +
           ". Check the initial values, and that Dirichlet data or 'mean zero' fix each field "
           "without dt";
  }
  const auto recent = sizes_by_step_.end() - std::min(steps_of_growth, std::ssize(sizes_by_step_));
  if (!std::is_sorted(recent, sizes_by_step_.end()) ||
      !(last_rate_ * interval > runaway_rate * max_norm(last_))) {
    return "no step can be taken beyond t = " + to_text(time) +
           ", however short: " + system_->failure() +
           ". The solution shows no sign of growing without bound. The equation may be undefined "
           "or jump at its values there; smooth such a term";
  }
  return "the solution or its rate blows up, or it ceases to exist, near t = " + to_text(time) +
         ", where its size has reached " + to_text(max_norm(last_), 3) + " (" + system_->failure() +
         "). Choose an earlier end, or check the equation's signs. A mesh's errors can grow so "
         "too: in an unstable state, as far ahead of Fisher's front, or where an undershoot turns "
         "a coefficient's sign";
}

std::vector<Step> march_through(std::vector<Step> steps, std::span<March* const> marches,
                                bool keeps, const std::function<void(const Step&)>& visit,
                                March* leader) {
  const Phase phase("steps forwards");
  const double interval = steps.back().at(1) - steps.front().start;
  std::vector<Step> taken;
  std::ranges::reverse(steps);
  while (!steps.empty()) {
    const Step step = steps.back();
    steps.pop_back();
    for (March* march : marches) march->move_on_to(step);
    std::vector<SlabFunction> solutions;
    for (std::size_t i = 0; i == solutions.size() && i < marches.size(); ++i) {
      std::optional<SlabFunction> guess;
      if (i > 0 && marches[i]->iterates()) {
        guess = marches[i - 1]->space().moved_to(marches[i]->space(), solutions.back());
      } else if (leader != nullptr && leader->keeps_for_replay) {
        guess = leader->replay(step, marches[i]->space());
      }
      if (auto u = marches[i]->attempt(step, guess ? &*guess : nullptr)) {
        solutions.push_back(std::move(*u));
      }
    }
    if (solutions.size() < marches.size()) {
      if (step.length < shortest_step * interval) {
        throw ComputationError(marches[solutions.size()]->explain_failure(step.start, interval));
      }
      steps.insert(steps.end(), {step.halves()[1], step.halves()[0]});
      continue;
    }
    for (std::size_t i = 0; i < marches.size(); ++i) marches[i]->accept(step, solutions[i], keeps);
    taken.push_back(step);
    Phase::report_progress(taken.size(), taken.size() + steps.size());
    if (visit) visit(step);
  }
  return taken;
}

}  // namespace pudwr::detail
