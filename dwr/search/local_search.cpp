#include "dwr/search/local_search.hpp"

#include <algorithm>

#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

constexpr int most_enclosing_steps = 100;
/// The search gives up after this many attempts in a row that have not halved the worst error bar.
constexpr int most_idle_attempts = 4;

/// An interval x that contains the root or minimum, and the goals at its centre. The goals' error
/// bars include their variation over the interval.
struct Enclosed {
  Measured goals;
  ValueWithBar x;
};

/// Rates successive attempts to enclose the root or minimum, and keeps the most accurate as the
/// answer.
class Attempts {
 public:
  Attempts(const Trials& trials, const SearchAccuracy& accuracy, Measured& answer)
      : trials_(trials), accuracy_(accuracy), answer_(answer) {}

  /// Records an attempt. Returns the largest ratio of an error bar to the requested accuracy.
  double judge(const Enclosed& enclosed, std::span<const Trials::Outcome> solves) {
    Measured answer = enclosed.goals;
    answer.values.push_back(enclosed.x.value);
    answer.bars.push_back(enclosed.x.bar);
    // A goal that is identically zero has no typical magnitude, and could never reach relative
    // digits. So the magnitudes are raised until the bars of converged solves are acceptable.
    Vector sizes = accuracy_.typical_sizes;
    for (const Trials::Outcome& solve : solves) {
      for (std::size_t i = 0; i + 1 < sizes.size() && trials_.obstacle() == Ending::none; ++i) {
        sizes[i] = std::max(sizes[i], solve.goals.bars[i] * std::pow(10., accuracy_.digits + 1));
      }
    }
    const double excess = excess_of(answer, sizes, accuracy_.digits);
    idle_ = excess < least_excess_ / 2 ? 0 : idle_ + 1;
    if (excess < least_excess_) answer_ = answer;
    least_excess_ = std::min(least_excess_, excess);
    if (excess > 1 && idle_ == most_idle_attempts) give_up(enclosed.x.value);
    return excess;
  }

  [[noreturn]] void give_up(double x) const {
    if (trials_.obstacle() != Ending::none && !answer_.values.empty()) {
      throw SearchEnd{trials_.obstacle()};
    }
    throw SearchEnd{Ending::not_found,
                    "the search does not settle near " + trials_.describe({x}) +
                        ": a goal jumps there, grows without bound, or does not change"};
  }

 private:
  const Trials& trials_;
  const SearchAccuracy& accuracy_;
  Measured& answer_;
  double least_excess_ = HUGE_VAL;
  int idle_ = 0;
};

/// The goals of `centre`, with error bars widened to include the goals of the solves in `around`.
Measured covering(const Measured& centre, std::span<const Trials::Outcome> around) {
  constexpr double safety = 1.5;
  Measured goals = centre;
  for (const Trials::Outcome& other : around) {
    for (std::size_t i = 0; i < goals.values.size(); ++i) {
      const double change = std::abs(other.goals.values[i] - centre.values[i]);
      goals.bars[i] =
          std::max(goals.bars[i], safety * change + other.goals.bars[i] + centre.bars[i]);
    }
  }
  return goals;
}

/// The secant method, which falls back on bisection.
class RootIteration {
 public:
  explicit RootIteration(RootBracket bracket) : bracket_(bracket) {}

  double x() const { return bracket_.estimate; }
  /// The change of x that changes the function by `change`, at the current slope.
  double distance_for(double change) const { return std::abs(change / bracket_.slope); }
  /// Returns -1 if f was sampled left of the root, 1 if right of it, and 0 if the error bar of f
  /// contains zero.
  int side_of(ValueWithBar f) const {
    return std::abs(f.value) > f.bar ? (f.value * bracket_.slope > 0 ? 1 : -1) : 0;
  }
  /// Narrows the bracket and updates the estimate of the root with the sample f at x. side_of(f)
  /// must not be 0.
  void step_from(double x, ValueWithBar f) {
    (side_of(f) > 0 ? bracket_.high : bracket_.low) = x;
    const double secant = (f.value - previous_.value) / (x - previous_x_);
    if (std::abs(f.value - previous_.value) > 10 * (f.bar + previous_.bar) &&
        secant * bracket_.slope > 0 && std::isfinite(secant)) {
      bracket_.slope = secant;
    }
    const double next = x - f.value / bracket_.slope;
    const bool is_slow = std::abs(f.value) > std::abs(previous_.value) / 2;
    bracket_.estimate = !is_slow && next > bracket_.low && next < bracket_.high
                            ? next
                            : (bracket_.low + bracket_.high) / 2;
    previous_x_ = x;
    previous_ = f;
  }

 private:
  RootBracket bracket_;
  double previous_x_ = NAN;
  ValueWithBar previous_{NAN, NAN};
};

/// A minimum is sampled on an evenly spaced stencil, with this many points on each side of its
/// estimated position.
constexpr int stencil_reach = 3;

/// The polynomial that interpolates one goal on the stencil. Positions are measured in stencil
/// steps from the centre.
struct StencilFit {
  explicit StencilFit(const std::function<ValueWithBar(int)>& sample_at) {
    for (const int k : {0, 1, -1, 2, -2, 3, -3}) {
      polynomial.add(k, sample_at(k + stencil_reach));
      bar = std::max(bar, sample_at(k + stencil_reach).bar);
    }
    // Half the sum of the fifth and sixth finite differences. This bounds the slope's error even if
    // the function has a kink, or a jump in its curvature, between the samples.
    truncation =
        (120 * std::abs(polynomial.coefficient(5)) + 720 * std::abs(polynomial.coefficient(6))) / 2;
  }

  /// A bound on the error of the polynomial's slope, valid within one step of the centre.
  double error_of_slope() const { return truncation + 3 * bar; }
  /// Whether the samples' error bars are large enough to explain `truncation`. A shorter step would
  /// then not help.
  bool is_noisy() const { return truncation <= 10 * bar; }

  NewtonPolynomial polynomial;
  double bar = 0;
  double truncation = 0;
};

class Stencil {
 public:
  Stencil(Trials& trials, double centre, double step, int digits)
      : trials_(trials), centre_(centre), step_(step), digits_(digits) {
    std::vector<Vector> points;
    for (int k = 0; k <= 2 * stencil_reach; ++k) points.push_back({x_of(k)});
    trials.solve_together(points, digits);
    for (const Vector& point : points) solves.push_back(trials.sample(point, digits));
    for (int k = 0; k <= 2 * stencil_reach; ++k) {
      if (is_worse(best_, k) || (is_worse(stencil_reach, k) && value_of(k) < value_of(best_))) {
        best_ = k;
      }
    }
  }

  double best_x() const { return x_of(best_); }
  bool has_best_at_edge() const { return std::abs(best_ - stencil_reach) == stencil_reach; }
  StencilFit objective_fit() const {
    return StencilFit([&](int k) { return trials_.objective_of(solves[k].goals); });
  }

  /// Encloses the minimum of the interpolating polynomial. Returns nothing unless the objective is
  /// nearly a parabola whose vertex is near the centre.
  std::optional<Enclosed> enclose_smooth_minimum() const {
    const StencilFit fit = objective_fit();
    const double s = fit.polynomial.lowest_point(-1, 1);
    const double curvature = fit.polynomial.derivatives(s)[2];
    const double third_difference = 6 * std::abs(fit.polynomial.coefficient(3));
    if (std::abs(s) == 1 || !(fit.error_of_slope() < curvature / 10) ||
        third_difference > curvature / 2) {
      return std::nullopt;
    }
    const double error = 1.5 * fit.error_of_slope() / curvature;
    const double x = centre_ + s * step_;
    Measured goals = trials_.at({x}, digits_).goals;
    for (std::size_t i = 0; i < goals.values.size(); ++i) {
      const StencilFit goal([&](int k) {
        return ValueWithBar{solves[k].goals.values[i], solves[k].goals.bars[i]};
      });
      const auto [value, slope, bend] = goal.polynomial.derivatives(s);
      goals.bars[i] += (std::abs(slope) + goal.error_of_slope() + std::abs(bend) * error) * error;
    }
    return Enclosed{goals, {x, error * step_ + 4e-16 * std::abs(x)}};
  }

  /// Encloses the minimum between the nearest samples on each side that are surely worse than the
  /// best one. Returns nothing if one side has no such sample.
  std::optional<Enclosed> enclose_by_samples() const {
    int left = best_;
    int right = best_;
    while (left >= 0 && !is_worse(left, best_)) --left;
    while (right < std::ssize(solves) && !is_worse(right, best_)) ++right;
    if (left < 0 || right == std::ssize(solves)) return std::nullopt;
    return Enclosed{
        covering(solves[best_].goals, std::span(solves).subspan(left, right - left + 1)),
        {best_x(), std::max(best_ - left, right - best_) * step_}};
  }

  std::vector<Trials::Outcome> solves;

 private:
  double x_of(int k) const { return centre_ + (k - stencil_reach) * step_; }
  double value_of(int k) const { return trials_.objective_of(solves[k].goals).value; }
  bool is_worse(int k, int other) const {
    return exceeds(trials_.objective_of(solves[k].goals),
                   trials_.objective_of(solves[other].goals));
  }

  Trials& trials_;
  double centre_;
  double step_;
  int digits_;
  int best_ = stencil_reach;
};

}  // namespace

void enclose_root(Trials& trials, RootBracket bracket, const SearchAccuracy& accuracy,
                  Measured& answer) {
  const auto condition_of = [](const Trials::Outcome& solve) {
    return ValueWithBar{solve.conditions.values[0], solve.conditions.bars[0]};
  };
  const double width = bracket.high - bracket.low;
  Attempts attempts(trials, accuracy, answer);
  RootIteration root(bracket);
  int digits = accuracy.digits + 1;
  double radius = std::min(
      width / 8, std::pow(10., -accuracy.digits) / 20 * std::max(std::abs(root.x()), width));
  for (int turn = 0; turn < most_enclosing_steps; ++turn) {
    const double x = root.x();
    const Trials::Outcome centre = trials.sample({x}, digits);
    const ValueWithBar f = condition_of(centre);
    // If |f| is far larger than at the ends of the bracket, then f changes sign at a pole, and
    // there is no root.
    if (!(std::abs(f.value) - f.bar <= 2 * std::abs(bracket.slope) * width)) {
      answer = {};
      break;
    }
    const double noise = root.distance_for(f.bar) / (radius / 4);
    if (root.side_of(f) != 0 && root.distance_for(f.value) > radius / 2) {
      root.step_from(x, f);
      continue;
    }
    if (noise > 1 && trials.obstacle() == Ending::none) {
      digits += static_cast<int>(std::min(4., std::ceil(std::log10(noise)) + 1));
      continue;
    }
    radius = std::max(radius * std::max(1., noise), 1e-15 * std::abs(x));
    if (!(radius < width)) break;
    const std::vector<Vector> ends{{x - radius}, {x + radius}};
    trials.solve_together(ends, digits);
    const std::array sides{trials.sample(ends[0], digits), trials.sample(ends[1], digits)};
    const int before = root.side_of(condition_of(sides[0]));
    const int after = root.side_of(condition_of(sides[1]));
    if (before < 0 && after > 0) {
      const double excess = attempts.judge({covering(centre.goals, sides), {x, radius}}, sides);
      if (excess <= 1) return trials.keep({x}, digits);
      radius /= 2 * std::min(excess, 1e4);
    } else if (before > 0 || after < 0) {
      const int k = before > 0 ? 0 : 1;
      root.step_from(ends[k][0], condition_of(sides[k]));
    } else if (trials.obstacle() == Ending::none) {
      digits += 2;
    } else if (answer.values.empty()) {
      radius *= 4;
    } else {
      break;
    }
  }
  attempts.give_up(root.x());
}

void enclose_minimum(Trials& trials, MinimumCandidate candidate, const SearchAccuracy& accuracy,
                     Measured& answer) {
  const Unknown& unknown = trials.unknowns()[0];
  Attempts attempts(trials, accuracy, answer);
  int digits = accuracy.digits + 3;
  double x = candidate.x;
  // The error in the position of a smooth minimum is of fourth order in the stencil's step.
  double step = candidate.length * std::min(0.3, std::pow(10., -accuracy.digits / 4. + 0.3));
  bool has_shrunk = false;
  for (int turn = 0; turn < most_enclosing_steps && step > 1e-15 * std::abs(x); ++turn) {
    const double room = std::min(x - unknown.low, unknown.high - x) / stencil_reach;
    step = std::min(step, room);
    const Stencil stencil(trials, x, step, digits);
    const std::optional<Enclosed> smooth = stencil.enclose_smooth_minimum();
    const std::optional<Enclosed> enclosed = smooth ? smooth : stencil.enclose_by_samples();
    const double excess = enclosed ? attempts.judge(*enclosed, stencil.solves) : HUGE_VAL;
    x = enclosed ? enclosed->x.value : stencil.best_x();
    if (excess <= 1) return trials.keep({x}, digits);
    if (!enclosed && stencil.has_best_at_edge()) {
      step *= 2;
    } else if (!stencil.objective_fit().is_noisy()) {
      step *= smooth ? std::clamp(std::pow(4 * excess, -0.25), 0.05, 0.5) : 1. / stencil_reach;
      has_shrunk = true;
    } else if (trials.obstacle() == Ending::none) {
      digits += 2;
    } else if (!has_shrunk && step < std::min(room, candidate.length)) {
      step *= 4;
    } else {
      break;
    }
  }
  attempts.give_up(x);
}

}  // namespace pudwr::detail
