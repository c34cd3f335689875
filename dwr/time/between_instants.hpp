// Maxima in time and threshold crossings are computed from a polynomial that interpolates the
// goal's expression (its "term") at a few instants of each step. This class estimates that
// interpolation error for non-smooth terms such as abs(u(0, 0) - 1), which is the same in the base
// and the enriched space.
#pragma once

#include "dwr/analysis/range_check.hpp"
#include "dwr/time/slab_estimator.hpp"

namespace pudwr::detail {

class BetweenInstants {
 public:
  /// `timed` and `space` must outlive this object.
  BetweenInstants(TimedProblem& timed, const SlabSpace& space, std::size_t term, int gauss_points);

  /// Estimates the largest difference between the term and its interpolant in time during a step; 0
  /// for a smooth term. `start` is the solution just before the step.
  double distance(const Step& step, const Vector& start, const SlabFunction& u);

 private:
  TimedProblem& timed_;
  const SlabSpace& space_;
  std::size_t term_;
  /// For each functional of the term whose integrand is not smooth, by the functional's index.
  std::map<std::size_t, RangeCheck> checks_;
};

}  // namespace pudwr::detail
