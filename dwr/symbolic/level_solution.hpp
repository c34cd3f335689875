// One pass of the paper's Algorithm 3, steps 2 to 6: four solves and the estimator on one mesh.
#pragma once

#include <cmath>
#include <functional>

#include "dwr/symbolic/estimator.hpp"
#include "pudwr/options.hpp"
#include "solver/safeguards/equation_solver.hpp"

namespace pudwr::detail {

struct LevelSolution {
  PrimalAdjointPair base;      // u and z
  PrimalAdjointPair enriched;  // u2 and z2
  CombinedGoal goal;
  Estimate estimate;
};

struct LevelOptions {
  double newton_tolerance = 1e-8;  // of Algorithm 1
  double newton_balance = 0.01;    // of Algorithm 2: a fraction of the last level's eta_h
  Weighting weighting = Weighting::relative;

  // The paper leaves the remaining choices open. stationary/assessment.cpp makes them.
  /// The tolerances of an iterative linear solver, for the Newton updates of u2 and for the
  /// adjoints.
  double update_tolerance = 1e-6;
  double adjoint_tolerance = 1e-10;
  /// Whether Newton's method for u starts from u2, which keeps both on one branch, instead of from
  /// the previous level's u.
  bool starts_from_u2 = false;
  /// Called with u2 as soon as u2 is computed.
  std::function<void(PrimalAdjointPair&)> inspect = [](PrimalAdjointPair&) {};
  /// If set, this function makes the combined goal from the J_i(u2) - J_i(u) and the J_i(u).
  std::function<CombinedGoal(const Vector&, const Vector&)> combine{};
  UpdateRule enriched_stop{};  // may end the iteration for u2 before Algorithm 1 does
};

/// Solves the primal problem by Newton's method. `start` may be null, or lie in any space on this
/// mesh or a coarser one.
PrimalAdjointPair solve_primal(DiscreteProblem& problem, EquationSolver& solver,
                               const PrimalAdjointPair* start, const NewtonOptions& newton);
/// Solves the adjoint problem A'(u)(w, z) = J'(u)(w), where J is the sum of factor_i J_i.
void solve_adjoint(DiscreteProblem& problem, EquationSolver& solver, const Vector& factors,
                   const PrimalAdjointPair* start, double tolerance, PrimalAdjointPair& at);

/// Solves and estimates one level. Newton's method for u2 starts from `guess`. `previous` is the
/// solution on the previous mesh, or null on the first level.
LevelSolution solve_level(DiscreteProblem& problem, std::unique_ptr<EquationSolver> base,
                          std::unique_ptr<EquationSolver> enriched, const LevelOptions& options,
                          const PrimalAdjointPair* guess, const LevelSolution* previous);

}  // namespace pudwr::detail
