// The open choices of a goal in time (see analysis/margins.hpp), gathered during the backward
// sweep. The error of a field at an open choice may have been made in any earlier step, in space or
// in time, so it marks those by how well they resolve the fields.
#pragma once

#include "dwr/analysis/margins.hpp"
#include "dwr/time/competing_instants.hpp"
#include "dwr/time/slab_estimator.hpp"

namespace pudwr::detail {

class SlabMargins {
 public:
  /// The goal is the sum of factor_i J_i, and the sums are those of the two marches.
  SlabMargins(const InstantProblem& problem, std::span<const Step> steps, Vector factors,
              const std::array<Vector, 2>& sums, std::span<const CompetingInstants> events);

  struct Marks {
    Vector by_cell{};  // empty if no choice is open from this step on
    double in_time = 0;
  };
  /// Takes the slabs from the last to the first. `n` counts from the first of all.
  Marks observe(const Margins& margins, TimedProblem& timed, const SlabSpace& space,
                const SlabEstimator& estimator, const Slab& slab, std::size_t n);

  /// The most that the choices seen so far can change the goal.
  double error() const;

 private:
  /// Returns by how much this step has raised the error, and adds the choices' own cells.
  double note_choices(const Margins::Errors& errors, std::size_t n, Vector& by_cell);

  const InstantProblem& problem_;
  std::span<const Step> steps_;
  Vector factors_;
  FunctionalErrors terms_;
  std::span<const CompetingInstants> events_;
  Vector slopes_;
  /// The goal's error for each unit of the fields' relative error.
  double sensitivity_ = 0;
};

}  // namespace pudwr::detail
