// The grid and the solved level of a stationary problem.
#pragma once

#include "dwr/analysis/data_error.hpp"
#include "dwr/analysis/neighbouring_modes.hpp"
#include "dwr/analysis/poles.hpp"
#include "dwr/level/parts.hpp"
#include "dwr/level/reference_mesh.hpp"

namespace pudwr::detail {

struct StationaryGrid {
  std::shared_ptr<const Formulation> formulation;
  std::shared_ptr<const Forest> forest;
  /// For weights from patchwise interpolation: the mesh of macro cells, each the parent of four
  /// cells of `forest`.
  std::shared_ptr<const Forest> macro_cells{};
  /// If set, Newton's method starts here instead of from the previous level's solution.
  std::optional<PrimalAdjointPair> guess{};
  bool starts_cold = false;
};

struct StationaryLevel {
  using Grid = StationaryGrid;
  using ReferenceGrid = ReferenceMesh;

  StationaryLevel(Grid given, const Goals& goals)
      : grid(std::move(given)),
        equation(grid.formulation->model.equation),
        problem(equation, goals, grid.forest, grid.formulation->quadrature()) {}
  StationaryLevel(const StationaryLevel&) = delete;

  const Formulation& formulation() const { return *grid.formulation; }
  const Options& options() const { return grid.formulation->options(); }
  /// The arguments that evaluate a form at u2.
  Arguments enriched_arguments() const {
    return problem.with_known(
        {{Role::unknown, solution.enriched.space.get(), solution.enriched.u}});
  }

  /// The cells in which a denominator of the equation, evaluated at u2, passes through zero.
  std::vector<Index> pole_crossings() const {
    return PoleWatch(equation.residual, *grid.forest, formulation().settings.gauss_points)
        .crossings(enriched_arguments());
  }

  const Grid grid;
  const Equation& equation;
  DiscreteProblem problem;
  LevelSolution solution;
  LevelRecord record;

  bool is_interpolated = false;  // u2 and z2 are interpolants, and not yet solutions
  Vector bound_shares;           // each cell's contribution to the width of the guaranteed bounds

  /// For each goal: its own adjoint, which the checks solve, and the quadrature and round-off
  /// errors weighted by that adjoint.
  std::vector<std::pair<PrimalAdjointPair, SharedErrors>> adjoints_by_goal;

  std::shared_ptr<IndexWatch> index_watch = std::make_shared<IndexWatch>();
  /// For a range of eigenvalues (modal_solver.hpp): the level of each mode.
  std::vector<std::unique_ptr<StationaryLevel>> modes;
  // If this level is one mode of a range of eigenvalues: the weight of its combined goal in the
  // combined goal of all modes.
  double factor_in_range = 1;
};

}  // namespace pudwr::detail
