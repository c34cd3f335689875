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
  double newton_tolerance = 1e-8;  // for u2, in the paper's Algorithm 1
  double newton_balance = 0.01;    // for u, in Algorithm 2; a fraction of the last eta_h
  Weighting weighting = Weighting::relative;

  // The paper does not specify the remaining options. They are set in stationary/assessment.cpp.
  double update_tolerance = 1e-6;
  double adjoint_tolerance = 1e-10;
  /// Whether Newton's method for u starts from u2 instead of from the previous level's u. This
  /// keeps u and u2 on the same solution branch.
  bool starts_from_u2 = false;
  /// Called with u2 as soon as u2 is computed.
  std::function<void(PrimalAdjointPair&)> inspect = [](PrimalAdjointPair&) {};
  /// If set, this function makes the combined goal from the J_i(u2) - J_i(u) and the J_i(u).
  std::function<CombinedGoal(const Vector&, const Vector&)> combine{};
  UpdateRule enriched_stop{};  // an optional early stop for Newton's method for u2
};

/// Solves the primal problem by Newton's method. `start` may be null, or lie in any space on this
/// mesh or a coarser one.
PrimalAdjointPair solve_primal(DiscreteProblem& problem, EquationSolver& solver,
                               const PrimalAdjointPair* start, const NewtonOptions& newton);
/// Solves the adjoint problem A'(u)(w, z) = J'(u)(w), where J = sum_i factors[i] J_i.
void solve_adjoint(DiscreteProblem& problem, EquationSolver& solver, const Vector& factors,
                   const PrimalAdjointPair* start, double tolerance, PrimalAdjointPair& at);

/// Solves and estimates one level. Newton's method for u2 starts from `guess`. `previous` is the
/// solution on the previous mesh, or null on the first level.
LevelSolution solve_level(DiscreteProblem& problem, std::unique_ptr<EquationSolver> base,
                          std::unique_ptr<EquationSolver> enriched, const LevelOptions& options,
                          const PrimalAdjointPair* guess, const LevelSolution* previous);

}  // namespace pudwr::detail
