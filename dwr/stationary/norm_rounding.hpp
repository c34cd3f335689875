// A yield stress puts a / norm(a) into the equation, which has no derivative where a vanishes, as
// in a plug. If Newton's method fails, such a norm becomes sqrt(|a|^2 + eps^2), and eps shrinks
// from level to level. What it changes in the goals is counted as an error in the data.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

class NormRounding {
 public:
  /// A level can have a bar once eps is this share of a norm's mean size.
  explicit NormRounding(double final_share) : final_share_(final_share) {}

  bool is_on() const { return share_ > 0; }
  bool is_provisional() const { return share_ > final_share_; }
  Equation applied_to(Equation equation) const;
  /// The constants eps^2 that this has put in.
  Vector squares() const;

  /// After Newton's method has failed. Returns false if nothing is left to try.
  bool widen(const Equation& equation);
  /// After a level.
  void narrow(DiscreteProblem& problem, const Approximation& solution);

 private:
  double final_share_;
  double share_ = 0;
  int failures_ = 0;
  std::vector<Scalar> radicands_;
  Vector sizes_;
};

}  // namespace pudwr::detail
