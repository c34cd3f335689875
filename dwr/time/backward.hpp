// The backward sweep solves both adjoints slab by slab, and sums the DWR estimator over the Gauss
// points in time. The part eta_time comes from weighting the residuals with the interpolation
// errors in time of u2 and z2.
#pragma once

#include "dwr/analysis/smoothness.hpp"
#include "dwr/symbolic/estimator.hpp"
#include "dwr/time/competing_instants.hpp"
#include "dwr/time/front_watch.hpp"
#include "dwr/time/march.hpp"

namespace pudwr::detail {

/// The spatial errors of consecutive steps, for each cell of their mesh.
struct SpaceErrors {
  double start = 0;
  std::size_t steps = 0;
  Vector indicators{};
  Vector data{};
  /// Each cell's smoothness, taken on the slab where its error is largest.
  std::vector<Smoothness> primal{};
  std::vector<Smoothness> adjoint{};
};

struct WindowErrors {
  SpaceErrors whole;
  /// For a long time window: the errors of each shorter window into which it could be divided.
  std::vector<SpaceErrors> parts{};
  Vector layers{};  // widths of diffusion layers, from layers_after()
};

struct TimeEstimate {
  /// The estimate for the whole interval, without indicators.
  Estimate whole;
  double eta_time = 0;
  Vector time_by_step;
  Vector range_by_step;  // each step's quadrature error from non-smooth formulas in u
  /// A bound on the goal's error from conditions, min and max whose outcome is uncertain.
  double open_choices = 0;
  /// The goal's sensitivity to round-off: its largest change if every DoF at one instant had a
  /// relative error of 1.
  double amplification = 0;
  /// The first instant at which the mesh does not resolve a field that has a nonlinear reaction
  /// term.
  std::optional<double> unresolved_from;
  /// A place where the quadrature misses a feature of the data that must be resolved.
  std::optional<Point> missed_data;
  std::string pole;  // the message for a pole that the solution crosses, if any
  std::vector<WindowErrors> windows;
  Vector last_adjoint;  // the base adjoint at the final time
};

/// Sources of error that the adjoint-weighted estimate misses, so that the backward sweep checks
/// them separately: reaction fronts, and other instants at which a maximum in time or a first
/// threshold crossing might really occur.
struct Suspects {
  Spreads spreads{};
  std::vector<CompetingInstants> competitors{};
};

/// Estimates the error of the weighted sum of the goals, sum_i factors[i] J_i. This consumes the
/// slabs that the forward time stepping has stored in `base` and `enriched`.
TimeEstimate sweep_backwards(Windows& windows, const std::vector<Step>& steps,
                             const Vector& factors, March& base, March& enriched,
                             const Suspects& suspects = {});

}  // namespace pudwr::detail
