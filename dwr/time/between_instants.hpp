// An extreme in time and a first time are read from a polynomial through a few instants of each
// step. A term with a kink or a narrow peak as a function of the solution, such as abs(u(0, 0) -
// 1), may differ from that polynomial between the instants, and alike in both spaces.
#pragma once

#include "dwr/analysis/range_check.hpp"
#include "dwr/time/slab_estimator.hpp"

namespace pudwr::detail {

class BetweenInstants {
 public:
  /// `timed` and `space` must outlive this object.
  BetweenInstants(TimedProblem& timed, const SlabSpace& space, std::size_t term, int gauss_points);

  /// How far the term may be from its polynomial during a step; 0 for a smooth term. `start` is the
  /// solution just before the step.
  double distance(const Step& step, const Vector& start, const SlabFunction& u);

 private:
  TimedProblem& timed_;
  const SlabSpace& space_;
  std::size_t term_;
  /// For each functional of the term whose integrand is not smooth, by the functional's index.
  std::map<std::size_t, RangeCheck> checks_;
};

}  // namespace pudwr::detail
