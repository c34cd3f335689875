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
  /// For interpolated weights: the forest whose cells are the groups of four siblings.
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

  /// The cells in which u2 runs through a pole of the equation.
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
  Vector bound_shares;           // each cell's share of the guaranteed bounds' width

  /// For each goal: its own adjoint, which the checks solve, and the quadrature and round-off
  /// errors weighted by that adjoint.
  std::vector<std::pair<PrimalAdjointPair, SharedErrors>> adjoints_by_goal;

  std::shared_ptr<IndexWatch> index_watch = std::make_shared<IndexWatch>();
  /// For a range of eigenvalues (modal_solver.hpp): the level of each mode.
  std::vector<std::unique_ptr<StationaryLevel>> modes;
  // In the level of one mode: the weight of its combined goal in that of the whole range.
  double factor_in_range = 1;
};

}  // namespace pudwr::detail
