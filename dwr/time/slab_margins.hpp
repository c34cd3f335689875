// Gathers, during the backward sweep, the errors from a goal's open choices: conditions, min and
// max whose outcome could change within the fields' errors (see analysis/margins.hpp). The fields'
// error at such a choice may stem from any earlier step, so the earlier steps and their cells are
// marked by how poorly they resolve the fields.
#pragma once

#include "dwr/analysis/margins.hpp"
#include "dwr/time/competing_instants.hpp"
#include "dwr/time/slab_estimator.hpp"

namespace pudwr::detail {

class SlabMargins {
 public:
  /// The goal is the sum of factor_i J_i. `sums` holds March::sums() of the base march and of the
  /// enriched march.
  SlabMargins(const InstantProblem& problem, std::span<const Step> steps, Vector factors,
              const std::array<Vector, 2>& sums, std::span<const CompetingInstants> events);

  struct Marks {
    Vector by_cell{};  // empty if no choice is open from this step on
    double in_time = 0;
  };
  /// Returns the errors to add to this slab's cells and to its step. Call it for the slabs from
  /// last to first; `n` is the step's index in the whole interval.
  Marks observe(const Margins& margins, TimedProblem& timed, const SlabSpace& space,
                const SlabEstimator& estimator, const Slab& slab, std::size_t n);

  /// A bound on the goal's error from the uncertain conditions, min and max in the slabs observed
  /// so far.
  double error() const;

 private:
  /// Records the open choices of step n, and adds their errors to `by_cell` in the cells where they
  /// occur. Returns what they add to the goal's error.
  double note_choices(const Margins::Errors& errors, std::size_t n, Vector& by_cell);

  const InstantProblem& problem_;
  std::span<const Step> steps_;
  Vector factors_;
  FunctionalErrors terms_;
  std::span<const CompetingInstants> events_;
  Vector slopes_;
  /// The goal's error from the choices seen so far, divided by the fields' relative error.
  double sensitivity_ = 0;
};

}  // namespace pudwr::detail
