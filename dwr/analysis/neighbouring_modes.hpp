// The modes next to the wanted one in the spectrum, each with an estimate of its error.
//
// Refinement for the wanted mode says nothing of the others. One that the mesh does not resolve has
// too high an eigenvalue, or none, and the index of every mode above its true place is then wrong.
#pragma once

#include "dwr/level/formulation.hpp"
#include "dwr/symbolic/level_solution.hpp"

namespace pudwr::detail {

struct EstimatedMode : Mode {  // u is in the level's enriched space
  /// Of the eigenvalue, which comes from a space one degree higher.
  double error = 0;
  /// The fraction of the mode's energy that interpolation in the base space misses.
  double unresolved_fraction = 0;
  /// Each cell's share of the error of the eigenvalue in the base space.
  Vector base_errors{};
};

/// Returns none if even that higher space has too few modes.
std::vector<EstimatedMode> estimate_neighbouring_modes(const Formulation& formulation,
                                                       const Equation& equation,
                                                       const LevelSolution& solution);

/// What is known on one level about the index of its eigenvalues.
struct IndexWatch {
  /// Whether it was open on the level before. If not, only a deciding check looks at it again.
  bool was_open = true;
  bool has_neighbours = false;
  std::vector<EstimatedMode> neighbours{};
  /// The positions of those that keep an index open, each with the change of the combined goal for
  /// a unit change of its eigenvalue.
  std::map<std::size_t, double> weights_of_open_modes{};

  bool is_open() const {
    return has_neighbours && (neighbours.empty() || !weights_of_open_modes.empty());
  }
};

}  // namespace pudwr::detail
