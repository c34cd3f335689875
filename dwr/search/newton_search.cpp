#include "dwr/search/newton_search.hpp"

#include <algorithm>

#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// The finite difference step of the Jacobian, as a fraction of each unknown's scale.
constexpr double jacobian_step = 2e-3;
/// The longest Newton step, as a fraction of each unknown's scale.
constexpr double longest_search_step = 1;
/// Two points count as the same if no unknown differs by this fraction of its scale. approach()
/// ends once a Newton step is shorter than ten times this.
constexpr double short_search_step = 2e-3;
constexpr int coarse_digits = 5;
constexpr int jacobian_digits = 6;
constexpr int finest_jacobian_digits = 11;
constexpr int most_search_steps = 40;
/// The relative error allowed in the Jacobian. The Jacobian's error bars must be within it, and
/// each Newton step must be at most this fraction of the one before. Twice the last step then
/// bounds the remaining error.
constexpr double jacobian_doubt = 0.25;

double sum_of_sizes(const Vector& row, const Vector& bars) {
  double sum = 0;
  for (std::size_t i = 0; i < row.size(); ++i) sum += row[i] == 0 ? 0 : std::abs(row[i]) * bars[i];
  return sum;
}

}  // namespace

bool NewtonSearch::is_near(const Vector& point) const {
  Vector step = point;
  add_scaled(step, -1, x_);
  return length_of(step) < short_search_step;
}

void NewtonSearch::linearise(Trials::Outcome here, int digits) {
  while (!try_to_linearise(here, digits)) {
    if (digits >= finest_jacobian_digits || trials_.obstacle() != Ending::none) {
      throw SearchEnd{Ending::not_found,
                      "the data do not determine the unknowns near " + trials_.describe(x_) +
                          ": some change of them leaves " +
                          (trials_.has_objective() ? "the goal" : "all conditions") +
                          " as they are"};
    }
    here = trials_.residual_at(x_, digits += 3, false);
  }
}

bool NewtonSearch::try_to_linearise(const Trials::Outcome& here, int digits) {
  jacobian_.assign(count_, Vector(count_));
  goal_slopes_.assign(here.goals.values.size(), Vector(count_));
  // The error in each condition that the Jacobian predicts, if each unknown changes by its scale.
  Vector noise(count_);
  for (std::size_t j = 0; j < count_; ++j) {
    const Unknown& unknown = trials_.unknowns()[j];
    const double share = (trials_.has_objective() ? 10 : 1) * jacobian_step;
    const double step =
        (2 * x_[j] < unknown.low + unknown.high ? 1 : -1) * share * trials_.scale_of(j, x_);
    Vector moved = x_;
    moved[j] += step;
    const Trials::Outcome there = trials_.residual_at(moved, digits, false);
    for (std::size_t i = 0; i < count_; ++i) {
      jacobian_[i][j] = (there.conditions.values[i] - here.conditions.values[i]) / step;
      noise[i] += (there.conditions.bars[i] + here.conditions.bars[i]) / share;
    }
    for (std::size_t i = 0; i < goal_slopes_.size(); ++i) {
      goal_slopes_[i][j] = (std::abs(there.goals.values[i] - here.goals.values[i]) +
                            there.goals.bars[i] + here.goals.bars[i]) /
                           std::abs(step);
    }
  }
  inverse_ = inverse_of(jacobian_).value_or(SmallMatrix());
  for (std::size_t j = 0; j < inverse_.size(); ++j) {
    if (!(sum_of_sizes(inverse_[j], noise) <= jacobian_doubt * trials_.scale_of(j, x_))) {
      return false;
    }
  }
  return inverse_.size() == count_;
}

bool NewtonSearch::has_positive_hessian(const Trials::Outcome& here) {
  constexpr int finer_digits = coarse_digits + 3;
  return (try_to_linearise(here, coarse_digits) ||
          try_to_linearise(trials_.residual_at(x_, finer_digits, false), finer_digits)) &&
         is_positive_definite(jacobian_);
}

Vector NewtonSearch::newton_step(const Measured& residual) const {
  Vector step;
  for (const Vector& row : inverse_) step.push_back(-dot_product(row, residual.values));
  return step;
}

double NewtonSearch::length_of(const Vector& step) const {
  double length = 0;
  for (std::size_t j = 0; j < count_; ++j) {
    length = std::max(length, std::abs(step[j]) / trials_.scale_of(j, x_));
  }
  return length;
}

Vector NewtonSearch::moved_by(const Vector& step, double share) const {
  Vector x = x_;
  for (std::size_t j = 0; j < count_; ++j) {
    const Unknown& unknown = trials_.unknowns()[j];
    x[j] = std::clamp(
        unknown.low > 0 ? x[j] * std::exp(share * step[j] / x[j]) : x[j] + share * step[j],
        unknown.low, unknown.high);
  }
  return x;
}

void NewtonSearch::require_room_for(const Vector& step) const {
  for (std::size_t j = 0; j < count_; ++j) {
    const Unknown& unknown = trials_.unknowns()[j];
    if (step[j] == 0 || x_[j] != (step[j] < 0 ? unknown.low : unknown.high)) continue;
    if (trials_.has_objective()) throw optimum_at_end(trials_, j, x_);
    throw SearchEnd{Ending::not_found,
                    "no root was found in the ranges: the search leaves that of " +
                        quote(unknown.name) + " at " + trials_.describe(x_)};
  }
}

Vector NewtonSearch::damped(const Vector& step) {
  const double before = trials_.has_objective()
                            ? trials_.objective_of(trials_.at(x_, 2 * coarse_digits).goals).value
                            : length_of(step);
  for (double share = std::min(1., longest_search_step / length_of(step));
       share * length_of(step) > short_search_step / 4; share /= 2) {
    Vector x = moved_by(step, share);
    try {
      if ((trials_.has_objective()
               ? trials_.objective_of(trials_.at(x, 2 * coarse_digits).goals).value
               : length_of(newton_step(trials_.at(x, coarse_digits).conditions))) < before) {
        return x;
      }
    } catch (const InputError&) {  // a failed solve means that the step is too long
    } catch (const ComputationError&) {
    }
  }
  return x_;
}

void NewtonSearch::approach() {
  int turns_at_end = 0;
  for (int turn = 0; turn < most_search_steps; ++turn) {
    const Trials::Outcome here = trials_.residual_at(x_, coarse_digits, false);
    Vector step(count_);  // steepest descent, used if the Hessian is not positive definite
    for (std::size_t j = 0; j < count_; ++j) {
      step[j] = -here.conditions.values[j] * std::pow(trials_.scale_of(j, x_), 2);
    }
    if (trials_.has_objective() && turns_at_end > 1) require_room_for(step);
    if (!trials_.has_objective()) linearise(here, coarse_digits);
    if (!trials_.has_objective() || has_positive_hessian(here)) {
      step = newton_step(here.conditions);
    } else {
      const double length = length_of(step);
      if (length == 0) break;
      for (double& entry : step) entry *= longest_search_step / 2 / length;
    }
    expected_gain_ = std::abs(dot_product(step, here.conditions.values));
    const bool is_short = length_of(step) < 10 * short_search_step;
    const Vector next = is_short ? moved_by(step, 1) : damped(step);
    const auto is_at_end = [&](const Unknown& unknown) {
      const double x = next[&unknown - trials_.unknowns().data()];
      return x == unknown.low || x == unknown.high;
    };
    turns_at_end = std::ranges::any_of(trials_.unknowns(), is_at_end) ? turns_at_end + 1 : 0;
    if (next == x_ || turns_at_end > 3) require_room_for(step);
    const bool has_stalled = trials_.has_objective() ? is_near(next) : next == x_;
    x_ = next;
    if (is_short) return;
    if (has_stalled) break;
  }
  // If the goal is flat in some direction, linearise() throws a more specific message.
  if (trials_.has_objective()) {
    linearise(trials_.residual_at(x_, coarse_digits, false), coarse_digits);
  }
  throw SearchEnd{Ending::not_found,
                  std::string(trials_.has_objective() ? "no optimum" : "no root") +
                      " was found: the search stalls at " + trials_.describe(x_)};
}

double NewtonSearch::set_answer(const Trials::Outcome& here, const Vector& errors) {
  Vector scales;
  for (std::size_t j = 0; j < count_; ++j) scales.push_back(trials_.scale_of(j, x_));
  // A goal that may be zero is measured against how much it varies with the unknowns. Without
  // unknowns, it is accepted if its solve reached the digits.
  Vector typical_sizes(here.goals.values.size(), trials_.obstacle() == Ending::none ? HUGE_VAL : 0);
  answer_ = here.goals;
  for (std::size_t i = 0; i < goal_slopes_.size() && count_ > 0; ++i) {
    answer_.bars[i] += 2 * sum_of_sizes(goal_slopes_[i], errors);
    typical_sizes[i] = sum_of_sizes(goal_slopes_[i], scales);
  }
  for (std::size_t j = 0; j < count_; ++j) {
    answer_.values.push_back(x_[j]);
    answer_.bars.push_back(errors[j]);
    typical_sizes.push_back(scales[j]);
  }
  return excess_of(answer_, typical_sizes, digits_);
}

void NewtonSearch::polish() {
  int digits = digits_ + 1;
  double before = HUGE_VAL;
  for (int turn = 0; turn < most_search_steps; ++turn) {
    const Trials::Outcome here = trials_.residual_at(
        x_, turn == 0 && count_ > 0 ? std::max(digits, jacobian_digits) : digits, true);
    const Ending obstacle = trials_.obstacle();
    if (turn == 0) linearise(here, jacobian_digits);
    const Vector step = newton_step(here.conditions);
    Vector noise;
    for (const Vector& row : inverse_) {
      noise.push_back(2 * sum_of_sizes(row, here.conditions.bars));
    }
    const double noise_excess = set_answer(here, noise);
    const bool has_shrunk = length_of(step) <= std::max(jacobian_doubt * before, length_of(noise));
    for (std::size_t j = 0; j < count_; ++j) noise[j] += 2 * std::abs(step[j]);
    // At least two steps are required, since only a shrinking step shows that the Jacobian is
    // accurate.
    if (set_answer(here, noise) <= 1 && has_shrunk && (turn > 0 || count_ == 0)) return;
    if (!has_shrunk) {
      answer_ = {};
      linearise(here, jacobian_digits);
    }
    if (noise_excess > 0.5) {
      if (obstacle != Ending::none && turn > 0) throw SearchEnd{obstacle};
      digits += static_cast<int>(std::min(4., std::ceil(std::log10(4 * noise_excess))));
    }
    before = length_of(step);
    require_room_for(step);
    x_ = moved_by(step, 1);
  }
  throw SearchEnd{Ending::not_found, "the search does not settle near " + trials_.describe(x_) +
                                         "; the goals may jump there"};
}

}  // namespace pudwr::detail
