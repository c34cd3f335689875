// The backward sweep: both adjoints, slab by slab, and with them the paper's estimator summed over
// the Gauss points in time. What the lower degree in time misses of the weights gives eta_time.
#pragma once

#include "dwr/analysis/smoothness.hpp"
#include "dwr/symbolic/estimator.hpp"
#include "dwr/time/competing_instants.hpp"
#include "dwr/time/front_watch.hpp"
#include "dwr/time/march.hpp"

namespace pudwr::detail {

/// The errors in space over a run of steps, by cell of their mesh.
struct SpaceErrors {
  double start = 0;
  std::size_t steps = 0;
  Vector indicators{};
  Vector data{};
  /// In the slab where most of the cell's error is made.
  std::vector<Smoothness> primal{};
  std::vector<Smoothness> adjoint{};
};

struct WindowErrors {
  SpaceErrors whole;
  /// Of a long window: the same for each of the shorter ones that could take its place.
  std::vector<SpaceErrors> parts{};
  Vector layers{};  // see diffusion_layers.hpp
};

struct TimeEstimate {
  /// Over the whole interval. It has no indicators.
  Estimate whole;
  double eta_time = 0;
  Vector time_by_step;
  Vector range_by_step;     // of the Gauss rule in time, from features in the solution's range
  double open_choices = 0;  // the most that they can change the goal
  /// How far the goal would move if all unknowns at one instant were off by their own size.
  double amplification = 0;
  /// The first instant at which a nonlinear reaction meets a solution that the mesh does not
  /// resolve.
  std::optional<double> unresolved_from;
  std::string pole;  // if the solution runs through one, where
  std::vector<WindowErrors> windows;
  Vector last_adjoint;  // the base one, at the end
};

/// What the adjoint cannot see, and the sweep is to look at all the same.
struct Suspects {
  Spreads spreads{};
  std::vector<CompetingInstants> competitors{};
};

/// Uses up what the marches have kept. The goal is the sum of factor_i J_i.
TimeEstimate sweep_backwards(Windows& windows, const std::vector<Step>& steps,
                             const Vector& factors, March& base, March& enriched,
                             const Suspects& suspects = {});

}  // namespace pudwr::detail
