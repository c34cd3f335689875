#include "dwr/time/march.hpp"

#include <algorithm>

#include "dwr/time/handover.hpp"
#include "fem/conditions/dirichlet.hpp"
#include "fem/kernel/interpolation.hpp"
#include "fem/statement/time.hpp"
#include "pudwr/text.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// Halving a step below this share of the interval will not help.
constexpr double shortest_step = 1e-9;
constexpr std::size_t most_samples = 16;
/// A solution blows up if it has grown over so many steps, and at last by this many times its size
/// in the length of the interval.
constexpr std::ptrdiff_t steps_of_growth = 5;
constexpr double runaway_rate = 1e3;

}  // namespace

March::March(Windows& windows, Degrees own, Degrees richest, double tolerance)
    : windows_(windows),
      degrees_(own),
      richest_(richest),
      tolerance_(tolerance),
      sums_(windows.stated.terms().list().size()) {
  enter(0);
  last_.resize(space_->in_space()->size());
  const Equation& plain = windows.stated.plain();
  for (const DirichletCondition& given : plain.initial) {
    interpolate(given.value, given.part, *space_->in_space(), given.component, last_,
                "the initial value of " + plain.component_names[given.component]);
  }
  sizes_ = sizes_by_field(*space_->in_space(), last_);
  initial_ = last_;
}

void March::enter(std::size_t window) {
  if (system_ && window == window_) return;
  window_ = window;
  system_.reset();
  timed_ = windows_.problem_on(window);
  space_ = std::make_unique<SlabSpace>(
      windows_.stated.plain().make_space(timed_->forest(), degrees_.in_space), degrees_.in_time,
      richest_.in_time);
  system_ = std::make_unique<SlabSystem>(*timed_, *space_, richest_.in_time);
  if (tracker_) tracker_->move_to(*timed_, *space_);
}

void March::move_on_to(const Step& step) {
  if (windows_.index_of(step) == window_) return;
  const std::shared_ptr<const Space> earlier = space_->in_space();
  const double just_before = step.start - 1e-12 * step.length - 1e-15 * std::abs(step.start);
  enter(windows_.index_of(step));
  const Space& later = *space_->in_space();
  Vector w(later.size());
  apply_dirichlet(frozen_at(windows_.stated.plain(), just_before), later, w);
  Handover(earlier->shared_forest(), later.shared_forest(), richest_.in_space)
      .project(*earlier, last_, later, w);
  last_ = std::move(w);
}

std::optional<SlabFunction> March::attempt(const Step& step, const SlabFunction* guess) {
  SlabFunction u{guess != nullptr ? guess->at_nodes : std::vector(space_->nodes().size(), last_),
                 has_begun_ ? last_ : Vector(last_.size())};
  const std::optional<int> steps = system_->solve(step, tolerance_, u);
  newton_steps_ += steps.value_or(0);
  return steps ? std::optional(std::move(u)) : std::nullopt;
}

void March::accept(const Step& step, const SlabFunction& u, bool keeps) {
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
  if (tracker_) tracker_->observe(step, u, terms_now_);
  if (keeps) {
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
  const Vector sizes = sizes_by_field(*space_->in_space(), last_);
  for (std::size_t f = 0; f < sizes.size(); ++f) sizes_[f] = std::max(sizes_[f], sizes[f]);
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
}

void March::note_sample(const Step& step, const SlabFunction& u, const Instant& instant) {
  const SlabFunction moved{u.at_nodes, has_begun_ ? u.before : initial_};
  std::vector<Vector> state = space_->with_rates().unpack(space_->state(moved, instant, step));
  samples_.push_back({step.at(instant.share), std::move(state[0]), std::move(state[1]),
                      samples_.back().number + 1, window_});
  if (samples_.size() <= most_samples) return;
  // The one to go leaves the least gap, in time and in steps: a few long steps may hide the most.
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
  for (auto j = u.at_nodes.rbegin(); j != u.at_nodes.rend(); ++j) *j = store_.pop();
  u.before = store_.pop();
  functionals.resize(space_->instants().size());
  for (auto q = functionals.rbegin(); q != functionals.rend(); ++q) *q = store_.pop();
  return u;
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
         "). Choose an earlier end, or check the equation's signs";
}

std::vector<Step> march_through(std::vector<Step> steps, std::span<March* const> marches,
                                bool keeps, const std::function<void(const Step&)>& visit) {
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
      const SlabFunction guess =
          i == 0 ? SlabFunction{}
                 : marches[i - 1]->space().moved_to(marches[i]->space(), solutions.back());
      if (auto u = marches[i]->attempt(step, i == 0 ? nullptr : &guess)) {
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
