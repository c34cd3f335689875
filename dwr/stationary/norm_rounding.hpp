// Regularises norms. A yield stress puts a / norm(a) into the equation, which has no derivative
// where a vanishes, as in a plug flow. If Newton's method fails, such a norm becomes sqrt(|a|^2 +
// eps^2), and eps shrinks from level to level. The effect on the goals counts as an error in the
// data.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

class NormRegularisation {
 public:
  /// A level can have an error bar once eps is at most `final_share` times the norm's mean size.
  explicit NormRegularisation(double final_share) : final_share_(final_share) {}

  bool is_on() const { return share_ > 0; }
  bool is_provisional() const { return share_ > final_share_; }
  Equation applied_to(Equation equation) const;
  /// The constants eps^2 that the regularisation adds, one for each norm.
  Vector squares() const;

  /// Increases eps after Newton's method has failed. Returns false if nothing is left to try.
  bool widen(const Equation& equation);
  /// Reduces eps after a level has been solved.
  void narrow(DiscreteProblem& problem, const PrimalAdjointPair& solution);

 private:
  double final_share_;
  double share_ = 0;
  int failures_ = 0;
  std::vector<SymbolicExpression> radicands_;
  Vector sizes_;
};

}  // namespace pudwr::detail
