#include "dwr/refinement/mode_steering.hpp"

#include <cmath>

#include "dwr/analysis/reference_solution.hpp"

namespace pudwr::detail {

void add_other_modes(const StationaryLevel& level, CellObservations& observations) {
  const Space& space = *level.solution.enriched.space;
  Vector largest = observations.shares;
  const auto add = [&](const Vector& u, const Vector& z, const Vector& shares) {
    add_scaled(observations.shares, 1, shares);
    if (std::ranges::equal(shares, largest, std::less_equal())) return;
    const std::vector<Smoothness> primal = smoothness_of(level.equation, space, u);
    const std::vector<Smoothness> adjoint = smoothness_of(level.equation, space, z);
    for (std::size_t cell = 0; cell < shares.size(); ++cell) {
      if (shares[cell] <= largest[cell]) continue;
      largest[cell] = shares[cell];
      observations.primal[cell] = primal[cell];
      observations.adjoint[cell] = adjoint[cell];
    }
  };
  for (std::size_t i = 0; i + 1 < level.modes.size(); ++i) {
    StationaryLevel& mode = *level.modes[i];
    const auto& [base, enriched, goal, estimate] = mode.solution;
    Vector shares = local_indicators(mode.problem, goal.factors(), *base.space, base, enriched);
    for (double& share : shares) share *= std::abs(mode.factor_in_range);
    add(enriched.u, enriched.z, shares);
  }
  const IndexWatch& watch = *level.index_watch;
  for (const auto& [position, weight] : watch.weights_of_open_modes) {
    const EstimatedMode& mode = watch.neighbours[position];
    Vector shares = mode.base_errors;
    for (double& share : shares) share *= weight;
    add(mode.u, mode.u, shares);
  }
  // With several modes, the reference solve adds two degrees everywhere. One more degree adds
  // nothing to a mode that is even or odd across a cell, and the cell's smoothness describes only
  // one mode.
  if (level.modes.size() <= 1 && watch.weights_of_open_modes.empty()) return;
  for (Smoothness& cell : observations.primal) cell.skips_next_degree = true;
}

}  // namespace pudwr::detail
