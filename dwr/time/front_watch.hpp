// A reaction that is nonlinear may ignite, or push a front, where the mesh resolves neither. Both
// spaces and the check may then end in the same wrong state, from which the adjoint sees no way
// back. So such a field must be roughly resolved at all times, whatever the goal.
#pragma once

#include "dwr/time/slab_estimator.hpp"

namespace pudwr::detail {

/// How much a watched component has varied so far.
struct Spread {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  double square = 0;  // the largest integral of its squared deviation from its mean
};
using Spreads = std::vector<Spread>;

class FrontWatch {
 public:
  /// Both must outlive it.
  FrontWatch(TimedProblem& timed, const Space& space);

  // These take the value at the end of a step.

  void note(const Step& step, const Vector& u, Spreads& spreads) const;
  /// For each cell: the size of `rest`, a part of u that is barely resolved, over what it may be.
  Vector doubts(const Step& step, const Vector& u, const Vector& rest, const Spreads& spreads,
                double least_width = 0) const;
  /// The same, as if every cell held a front.
  Vector strict_doubts(const Step& step, const Vector& u, const Vector& rest,
                       const Spreads& spreads) const {
    return doubts(step, u, rest, spreads, 1);
  }
  /// What the highest degree holds of a function.
  Vector tail_of(const Vector& u) const;

  /// The doubts of the enriched solution that are over 1; empty if there are none.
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
