// Newton's method on the conditions of a search, or on the gradient of its objective. The error
// bars follow from those of the solves.
#pragma once

#include "dwr/search/answer.hpp"
#include "mesh/support/small_matrix.hpp"

namespace pudwr::detail {

/// With no unknowns, polish() only brings the goals and their sensitivities to their digits.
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
  /// Whether the point is within a short step of x().
  bool is_near(const Vector& point) const;
  /// The improvement of the objective that was predicted for the last step of approach(). It serves
  /// as a bound on any further improvement.
  double expected_gain() const { return expected_gain_; }

 private:
  /// Computes the Jacobian by finite differences. The solves are repeated with more digits until
  /// the Jacobian is surely invertible; throws SearchEnd if it never is.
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
  /// Sets the answer, with `errors` as the unknowns' error bars. Returns the factor by which the
  /// worst error bar is too wide for the digits.
  double set_answer(const Trials::Outcome& here, const Vector& errors);

  Trials& trials_;
  Measured& answer_;
  int digits_;
  std::size_t count_;
  Vector x_;
  SmallMatrix jacobian_;
  SmallMatrix inverse_;
  SmallMatrix goal_slopes_;  // magnitudes of the goals' derivatives by the unknowns
  double expected_gain_ = 0;
};

}  // namespace pudwr::detail
