// A nonlinear reaction may ignite, or drive a front, where the mesh does not resolve it. Both
// spaces and the reference solve may then reach the same wrong state, which the adjoint cannot
// detect. So such a field must be roughly resolved at all times, whatever the goal.
#pragma once

#include "dwr/time/slab_estimator.hpp"

namespace pudwr::detail {

/// How much a solution component with a nonlinear reaction has varied so far.
struct Spread {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  double square = 0;  // the maximum over time of the integral of (u - mean)^2
};
using Spreads = std::vector<Spread>;

class FrontWatch {
 public:
  /// `timed` and `space` must outlive this object.
  FrontWatch(TimedProblem& timed, const Space& space);

  // Updates `spreads` with the range and variance of u. Here and below, u is the solution at the
  // end of the step.

  void note(const Step& step, const Vector& u, Spreads& spreads) const;
  /// Each cell's resolution defect: the size of `rest`, the poorly resolved part of u, divided by
  /// its allowed size. A defect above 1 means that the cell is under-resolved.
  Vector defects(const Step& step, const Vector& u, const Vector& rest, const Spreads& spreads,
                 double least_width = 0) const;
  /// The resolution defects, with the stricter limit for a front applied in every cell.
  Vector strict_defects(const Step& step, const Vector& u, const Vector& rest,
                        const Spreads& spreads) const {
    return defects(step, u, rest, spreads, 1);
  }
  /// The highest-degree component of u: u minus its interpolant of one degree less.
  Vector tail_of(const Vector& u) const;

  /// The enriched solution's resolution defects where they exceed 1, and 0 elsewhere; empty if none
  /// does.
  Vector unresolved_cells(const Slab& slab, const Spreads& spreads) const;

 private:
  /// For each watched component, the integrals of each `Integral` over each cell.
  std::vector<Vector> integrals(const Step& step, const Vector& u, const Vector& rest) const;

  TimedProblem& timed_;
  const Space& space_;
  std::vector<int> watched_;
  std::unique_ptr<Space> lower_;
  Integrator::Vectors integrate_;
};

}  // namespace pudwr::detail
