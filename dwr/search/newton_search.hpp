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

  /// Takes damped steps with cheap solves until a step is short. Throws SearchEnd if none is.
  void approach();
  /// Updates the answer in each step. Throws SearchEnd if it does not reach its digits.
  void polish();

  const Vector& x() const { return x_; }
  /// Whether the point is within a short step of x().
  bool is_near(const Vector& point) const;
  /// What the last step of approach() gained in the objective, which bounds what is left to gain.
  double expected_gain() const { return expected_gain_; }

 private:
  /// Computes the Jacobian by differences, solving to more digits until it determines the unknowns.
  void linearise(Trials::Outcome here, int digits);
  bool try_to_linearise(const Trials::Outcome& here, int digits);
  Vector newton_step(const Measured& residual) const;
  double length_of(const Vector& step) const;
  Vector moved_by(const Vector& step, double share) const;
  void require_room_for(const Vector& step) const;
  /// Damped until the next step is shorter (Deuflhard); for an optimum, until the goal is better.
  Vector damped(const Vector& step);
  /// Sets the answer from these errors of the unknowns. Returns its excess_of.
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
