// One pass of the paper's Algorithm 3, steps 2 to 6: four solves and the estimator on one mesh.
#pragma once

#include "dwr/combined_goal.hpp"
#include "dwr/estimator.hpp"
#include "dwr/space_solver.hpp"
#include "dwr/tuned/settings.hpp"
#include "pudwr/level.hpp"

namespace pudwr::detail {

struct LevelSolution {
  Approximation coarse;
  Approximation enriched;
  Vector factors;  // of the goals in the combined one
  Estimate estimate;
  Vector indicators;
  Level record{};
};

/// What the paper leaves to the implementation. dwr/trust/ supplies it.
struct Advice {
  /// How well an iterative solver must solve for the enriched updates, and for the adjoints.
  double update_tolerance;
  double adjoint_tolerance;
  /// Whether u starts from u2, which keeps both on one branch, or from the u of the level before.
  bool starts_from_u2;
  /// Sees the enriched primal solution as soon as there is one, and sets its functionals.
  std::function<void(DiscreteEquation&, Approximation&)> inspect;
  /// The combined goal, for these values of the goals at u.
  std::function<CombinedGoal(const Vector&)> combine;
};

/// Newton's method starts from `guess`, or cold if that is null. `previous` is the solution on the
/// mesh before, or null on the first level.
LevelSolution solve_level(Discretisation& discretisation, const Settings& settings,
                          const Approximation* guess, const LevelSolution* previous,
                          const Advice& advice);

}  // namespace pudwr::detail
