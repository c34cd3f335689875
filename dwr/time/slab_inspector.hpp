// Examines each slab of the backward sweep for errors that the DWR estimator misses. They come from
// quadrature, conditions in a goal that may switch, unresolved fronts, poles, and maxima in space.
#pragma once

#include "dwr/analysis/poles.hpp"
#include "dwr/time/between_instants.hpp"
#include "dwr/time/error_budget.hpp"
#include "dwr/time/slab_check.hpp"
#include "dwr/time/slab_margins.hpp"

namespace pudwr::detail {

/// For each instant of a step: the derivative of the goal with respect to each term's value there.
/// `slopes` are the goal's derivatives with respect to the terms' sums over time.
std::vector<Vector> term_factors(const InstantProblem& problem, const SlabSpace& space,
                                 const Step& step, const Vector& slopes);

/// The data that are common to the SlabInspectors of all time windows.
struct SweepContext {
  const March& enriched;
  /// The goal's derivatives with respect to each term's sum over time.
  Vector slopes;
  const Suspects& suspects;
  /// The error indicator given to a cell that must be refined regardless of the adjoint.
  double level_error;
  /// The error indicator given to a cell in which the quadrature misses a feature of the data. Such
  /// a feature may change the goal by its whole size.
  double goal_size;
  /// Whether the data depend on both position and time, so that every step must be checked.
  bool do_data_move;
  SlabMargins choices;
  TimeEstimate& result;
};

/// Inspects the slabs of one time window. March::enter must have been called for that window on the
/// enriched march.
class SlabInspector {
 public:
  SlabInspector(SweepContext& context, TimedProblem& timed, const Formulation& formulation,
                const SlabEstimator& estimator, ErrorBudget& budget);

  /// `n` is the step's index within its window, and `step` its index in the whole interval.
  void inspect(const Slab& slab, std::size_t n, std::size_t step);

 private:
  void check_data(const Slab& slab, std::size_t n);
  void watch_missed_data();
  void check_ranges(const Slab& slab, std::size_t n, std::size_t step);
  void watch_events(const Slab& slab, std::size_t step);
  void watch_fronts(const Slab& slab, std::size_t n);
  void watch_poles(const Slab& slab, std::size_t n);
  void watch_peak(const Slab& slab, std::size_t n, std::size_t step, std::size_t term);
  std::vector<Smoothness> smoothness_at_end(const Slab& slab) const;

  SweepContext& context_;
  TimedProblem& timed_;
  const Formulation& formulation_;
  const SlabEstimator& estimator_;
  ErrorBudget& budget_;
  const SlabSpace& space_;
  SlabRangeCheck ranges_;
  FrontWatch fronts_;
  PoleWatch poles_;
  Margins margins_;
  std::list<BetweenInstants> events_;  // one for each entry of Suspects::competitors
};

}  // namespace pudwr::detail
