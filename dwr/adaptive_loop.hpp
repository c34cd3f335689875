// The paper's Algorithm 3: solve, estimate, mark, refine.
#pragma once

#include "dwr/estimator.hpp"
#include "dwr/marking.hpp"
#include "dwr/weighting.hpp"

namespace pudwr::core {

struct Problem {
  Mesh mesh;  // the first one
  Equation equation;
  std::vector<Goal> goals;
};

/// All that is computed on one mesh.
struct Level {
  int number;                  // from 1
  PrimalAdjointPair base;      // u and z
  PrimalAdjointPair enriched;  // u2 and z2
  Goal goal;                   // the one goal, or the combination of several
  Estimate estimate;
  int newton_steps;  // for u
  int enriched_newton_steps;

  const Mesh& mesh() const { return base.u.space().mesh(); }
  Index dofs() const { return base.u.space().dof_count(); }
};

struct Options {
  /// The loop ends at the first level that has |eta_h| below this, or that reaches one of the two
  /// limits.
  double tolerance = 0;
  Index max_dofs = 10000;
  int max_levels = 100;

  int degree = 1;
  int enriched_degree = degree + 1;
  double newton_tolerance = 1e-8;  // of Algorithm 1
  double newton_balance = 0.01;    // of Algorithm 2: a fraction of the previous level's |eta_h|
  Weighting weighting = Weighting::relative;
  /// The cells to refine.
  std::function<std::vector<std::size_t>(const Level&)> mark = [](const Level& level) {
    return mark_fixed_rate(level.estimate.indicators, 0.1);
  };
};

/// Steps 2 to 6 on one mesh. It must be a refinement of the previous level's, if that is given.
Level solve_level(const Problem& problem, const Mesh& mesh, const Options& options = {},
                  const Level* previous = nullptr);

/// The whole algorithm. It calls `observe` with each level, and returns the last.
Level solve_adaptively(const Problem& problem, const Options& options,
                       const std::function<void(const Level&)>& observe = nullptr);

}  // namespace pudwr::core
