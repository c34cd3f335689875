// Newton's method on the conditions of a search. Its error bars follow from those of the solves.
#include "pudwr/search.hpp"

#include <algorithm>

#include "dwr/search/scan.hpp"
#include "mesh/support/small_matrix.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr {
namespace detail {
namespace {

constexpr int default_search_digits = 6;
/// Fractions of each unknown's scale: the difference step of the Jacobian, the longest Newton step,
/// and the step below which accurate solves take over.
constexpr double jacobian_step = 2e-3;
constexpr double longest_search_step = 1;
constexpr double short_search_step = 2e-3;
constexpr int rough_digits = 5;
constexpr int jacobian_digits = 6;
constexpr int finest_jacobian_digits = 11;
constexpr int most_search_steps = 40;
/// The relative error allowed in the Jacobian. Its own error bars must be within this, and each
/// step must shrink by this factor; the last step then counts twice in an error bar.
constexpr double jacobian_doubt = 0.25;

double sum_of_sizes(const Vector& row, const Vector& bars) {
  double sum = 0;
  for (std::size_t i = 0; i < row.size(); ++i) sum += row[i] == 0 ? 0 : std::abs(row[i]) * bars[i];
  return sum;
}

class Searcher {
 public:
  Searcher(Trials& trials, int digits)
      : trials_(trials), digits_(digits), count_(trials.unknowns().size()) {}

  /// Updates the answer's error bars in each step. Throws SearchEnd if they do not reach the
  /// digits.
  void run() {
    x_ = count_ == 0               ? trials_.start()
         : trials_.has_objective() ? scan_for_optimum(trials_, warnings)
         : count_ == 1             ? scan_for_root(trials_, warnings)
                                   : trials_.start();
    if (count_ > 1 || trials_.has_objective()) approach();
    polish();
  }

  std::vector<std::string> warnings;
  Measured answer;  // the goals, then the unknowns

 private:
  /// Computes the Jacobian by differences, solving to more digits until it determines the unknowns.
  void linearise(Trials::Outcome here, int digits) {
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

  bool try_to_linearise(const Trials::Outcome& here, int digits) {
    jacobian_.assign(count_, Vector(count_));
    goal_slopes_.assign(here.goals.values.size(), Vector(count_));
    Vector noise(count_);  // each row's error, for a change of all unknowns by their scales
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

  Vector newton_step(const Measured& residual) const {
    Vector step;
    for (const Vector& row : inverse_) step.push_back(-dot_product(row, residual.values));
    return step;
  }

  double length_of(const Vector& step) const {
    double length = 0;
    for (std::size_t j = 0; j < count_; ++j) {
      length = std::max(length, std::abs(step[j]) / trials_.scale_of(j, x_));
    }
    return length;
  }

  Vector moved_by(const Vector& step, double share) const {
    Vector x = x_;
    for (std::size_t j = 0; j < count_; ++j) {
      const Unknown& unknown = trials_.unknowns()[j];
      x[j] = std::clamp(
          unknown.low > 0 ? x[j] * std::exp(share * step[j] / x[j]) : x[j] + share * step[j],
          unknown.low, unknown.high);
    }
    return x;
  }

  void require_room_for(const Vector& step) {
    for (std::size_t j = 0; j < count_; ++j) {
      const Unknown& unknown = trials_.unknowns()[j];
      if (step[j] == 0 || x_[j] != (step[j] < 0 ? unknown.low : unknown.high)) continue;
      trials_.at(x_, rough_digits);
      throw SearchEnd{Ending::not_found,
                      trials_.has_objective()
                          ? "the optimum lies at the end of the range of " + quote(unknown.name) +
                                ", at " + trials_.describe(x_) + "; it would go on beyond"
                          : "no root was found in the ranges: the search leaves that of " +
                                quote(unknown.name) + " at " + trials_.describe(x_)};
    }
  }

  /// Damped until the next step is shorter (Deuflhard); for an optimum, until the goal is better.
  Vector damped(const Vector& step) {
    const double before =
        trials_.has_objective() ? trials_.objective(x_, 2 * rough_digits) : length_of(step);
    for (double share = std::min(1., longest_search_step / length_of(step));
         share * length_of(step) > short_search_step / 4; share /= 2) {
      Vector x = moved_by(step, share);
      try {
        if ((trials_.has_objective()
                 ? trials_.objective(x, 2 * rough_digits)
                 : length_of(newton_step(trials_.at(x, rough_digits).conditions))) < before) {
          return x;
        }
      } catch (const InputError&) {  // either error means that the step is too long
      } catch (const ComputationError&) {
      }
    }
    return x_;
  }

  void approach() {
    int turns_at_end = 0;
    for (int turn = 0; turn < most_search_steps; ++turn) {
      const Trials::Outcome here = trials_.residual_at(x_, rough_digits, false);
      Vector step(count_);  // for an optimum downhill, unless Newton's method leads there too
      for (std::size_t j = 0; j < count_; ++j) {
        step[j] = -here.conditions.values[j] * std::pow(trials_.scale_of(j, x_), 2);
      }
      if (trials_.has_objective() && (count_ == 1 || turns_at_end > 1)) require_room_for(step);
      linearise(here, rough_digits);
      if (!trials_.has_objective() || is_positive_definite(jacobian_)) {
        step = newton_step(here.conditions);
      } else {
        const double length = length_of(step);
        for (double& entry : step) entry *= longest_search_step / 2 / length;
      }
      const bool is_short = length_of(step) < 10 * short_search_step;
      const Vector next = is_short ? moved_by(step, 1) : damped(step);
      const auto is_at_end = [&](const Unknown& unknown) {
        const double x = next[&unknown - trials_.unknowns().data()];
        return x == unknown.low || x == unknown.high;
      };
      turns_at_end = std::ranges::any_of(trials_.unknowns(), is_at_end) ? turns_at_end + 1 : 0;
      if (next == x_ || turns_at_end > 3) require_room_for(step);
      if (std::exchange(x_, next) == next && !is_short) break;
      if (is_short) return;
    }
    trials_.at(x_, rough_digits);
    throw SearchEnd{Ending::not_found,
                    std::string(trials_.has_objective() ? "no optimum" : "no root") +
                        " was found: the search stalls at " + trials_.describe(x_) +
                        ". Try another first guess"};
  }

  /// Sets the answer from these errors of the unknowns. Returns the factor by which the worst error
  /// bar is too wide.
  double set_answer(const Trials::Outcome& here, const Vector& errors) {
    answer = here.goals;
    for (std::size_t i = 0; i < goal_slopes_.size(); ++i) {
      answer.bars[i] += 2 * sum_of_sizes(goal_slopes_[i], errors);
    }
    double excess = 0;
    for (std::size_t i = 0; i < here.goals.values.size() + count_; ++i) {
      const std::size_t j = i - here.goals.values.size();
      const bool is_unknown = i >= here.goals.values.size();
      if (is_unknown) answer.values.push_back(x_[j]);
      if (is_unknown) answer.bars.push_back(errors[j]);
      double size = std::abs(answer.values[i]);
      if (size <= answer.bars[i] ||
          size == 0) {  // a goal that may be zero is measured against its variation
        for (std::size_t k = 0; k < count_; ++k) {
          size += (is_unknown ? (k == j ? 1. : 0.) : goal_slopes_[i][k]) * trials_.scale_of(k, x_);
        }
        if (count_ == 0 && trials_.obstacle() == Ending::none) continue;
      }
      excess = std::max(excess,
                        answer.bars[i] == 0 ? 0 : answer.bars[i] / size * std::pow(10., digits_));
    }
    return excess;
  }

  void polish() {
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
      const bool has_shrunk =
          length_of(step) <= std::max(jacobian_doubt * before, length_of(noise));
      for (std::size_t j = 0; j < count_; ++j) noise[j] += 2 * std::abs(step[j]);
      // Only a second step shows that the Jacobian is good.
      if (set_answer(here, noise) <= 1 && has_shrunk && (turn > 0 || count_ == 0)) return;
      if (!has_shrunk) {
        answer = {};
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

  Trials& trials_;
  int digits_;
  std::size_t count_;
  Vector x_;
  SmallMatrix jacobian_;
  SmallMatrix inverse_;
  SmallMatrix goal_slopes_;  // magnitudes of the goals' derivatives by the unknowns
};

}  // namespace
}  // namespace detail

SearchResult find(const Search& search, const Options& options,
                  const std::function<void(const Search::Values&, const Level&)>& observe) {
  detail::Trials trials(search, options, observe);
  detail::Searcher searcher(trials,
                            options.completed().digits.value_or(detail::default_search_digits));
  detail::SearchEnd end{Ending::accurate};
  try {
    searcher.run();
  } catch (const detail::SearchEnd& reached) {
    end = reached;
  }
  // Solves that a limit has cut short say nothing about the conditions.
  const Ending obstacle = trials.obstacle();
  if (end.ending == Ending::not_found &&
      (obstacle == Ending::max_seconds || obstacle == Ending::max_memory ||
       obstacle == Ending::max_dofs || obstacle == Ending::max_levels)) {
    end = {obstacle};
    searcher.answer = {};
  }
  SearchResult result = trials.take_result();
  Level& level = result.level;
  level.ending = end.ending;
  std::ranges::copy(searcher.warnings, std::back_inserter(level.warnings));
  if (!end.reason.empty()) level.warnings.push_back(end.reason);
  const detail::Measured& answer = searcher.answer;
  const bool has_bars = end.ending != Ending::not_found && !answer.values.empty();
  level.digits = has_bars ? 16 : 0;
  for (std::size_t i = 0; i < answer.values.size() && has_bars; ++i) {
    GoalValue& goal = level.goals[i];
    goal.enriched = answer.values[i];
    goal.near_zero = std::abs(goal.enriched) <= answer.bars[i];
    if (std::isfinite(answer.bars[i])) goal.error_bar = answer.bars[i];
    if (!goal.near_zero || !goal.error_bar) {
      level.digits =
          std::clamp(std::log10(std::abs(goal.enriched) / answer.bars[i]), 0., *level.digits);
    }
  }
  return result;
}

}  // namespace pudwr
