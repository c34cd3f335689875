// Estimates a slab's quadrature errors, which are the same in the base and the enriched space:
// those of the data, and those of non-smooth functions of the solution.
#pragma once

#include "dwr/analysis/range_check.hpp"
#include "dwr/level/formulation.hpp"
#include "dwr/time/slab_estimator.hpp"

namespace pudwr::detail {

/// Each cell's quadrature error of the data at instant q of a slab, computed as for a stationary
/// problem.
Vector data_error_at(TimedProblem& timed, const Formulation& formulation, const SlabSpace& space,
                     const Slab& slab, std::size_t q, const Vector& factors,
                     double residual_weight);

class SlabRangeCheck {
 public:
  /// `initial` is the value before the first slab.
  SlabRangeCheck(TimedProblem& timed, const SlabSpace& space, int gauss_points, Vector initial);
  RangeCheck::Errors errors_of(const Slab& slab, bool is_first);

 private:
  TimedProblem& timed_;
  const SlabSpace& space_;
  Vector initial_;
  RangeCheck check_;
};

}  // namespace pudwr::detail
