// Newton's method for the unknown parameters of a search, applied to its conditions or to the
// gradient of its objective. The unknowns' error bars are propagated from those of the PDE solves.
#pragma once

#include "dwr/search/answer.hpp"
#include "mesh/support/small_matrix.hpp"

namespace pudwr::detail {

/// Call approach() and then polish(). If the search has no unknowns, polish() only computes the
/// goals and their sensitivities to the requested digits.
class NewtonSearch {
 public:
  NewtonSearch(Trials& trials, Vector start, int digits, Measured& answer)
      : trials_(trials),
        answer_(answer),
        digits_(digits),
        count_(trials.unknowns().size()),
        x_(std::move(start)) {}

  /// The first phase: takes damped steps with cheap solves until a step is short. Throws SearchEnd
  /// if the steps never get short.
  void approach();
  /// The second phase: takes full steps with accurate solves, and updates the answer after each.
  /// Throws SearchEnd if the requested digits cannot be reached.
  void polish();

  const Vector& x() const { return x_; }
  /// Whether the point differs from x() by so little that the two count as the same.
  bool is_near(const Vector& point) const;
  /// The improvement of the objective that was predicted for the last step of approach(). Callers
  /// take it as a bound on what polish() can still gain.
  double expected_gain() const { return expected_gain_; }

 private:
  /// Computes the Jacobian by finite differences. The solves are repeated with more digits until
  /// the Jacobian is invertible despite their errors; throws SearchEnd if it never is.
  void linearise(Trials::Outcome here, int digits);
  bool try_to_linearise(const Trials::Outcome& here, int digits);
  bool has_positive_hessian(const Trials::Outcome& here);
  Vector newton_step(const Measured& residual) const;
  double length_of(const Vector& step) const;
  Vector moved_by(const Vector& step, double share) const;
  void require_room_for(const Vector& step) const;
  /// Halves the step until it makes progress, and returns the new point, or x() if no step does.
  /// Progress is a shorter next Newton step (Deuflhard's test), or for an optimum a better
  /// objective.
  Vector damped(const Vector& step);
  /// Sets the answer, with `errors` as the unknowns' error bars. Returns the largest ratio of an
  /// error bar to the requested accuracy.
  double set_answer(const Trials::Outcome& here, const Vector& errors);

  Trials& trials_;
  Measured& answer_;
  int digits_;
  std::size_t count_;
  Vector x_;
  SmallMatrix jacobian_;
  SmallMatrix inverse_;
  SmallMatrix goal_slopes_;  // |d goal / d unknown|, with a row for each goal
  double expected_gain_ = 0;
};

}  // namespace pudwr::detail
