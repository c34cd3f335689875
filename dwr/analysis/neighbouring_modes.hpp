// An eigenmode next to the wanted one in the spectrum, with an estimate of its error. The mesh is
// refined for the wanted mode only. Another mode that it does not resolve gets too high an
// eigenvalue, or is missed, and the wanted mode may then get the wrong index. These estimates
// detect that.
#pragma once

#include "dwr/level/formulation.hpp"
#include "dwr/symbolic/level_solution.hpp"

namespace pudwr::detail {

struct EstimatedMode : Mode {  // u is in the level's enriched space
  /// The estimated error of the eigenvalue, which is computed one degree above the enriched space
  /// if memory allows.
  double error = 0;
  /// The fraction of the mode's energy that interpolation in the base space misses.
  double unresolved_fraction = 0;
  /// Each cell's contribution to the error of the eigenvalue in the base space.
  Vector base_errors{};
};

/// Computes the modes around the level's eigenvalue. Returns an empty list if the problem has no
/// eigenvalue, or if the space has too few modes.
std::vector<EstimatedMode> estimate_neighbouring_modes(const Formulation& formulation,
                                                       const Equation& equation,
                                                       const LevelSolution& solution);

/// What one level knows about whether its eigenvalue has the right index in the spectrum. The index
/// is called open while the error of a neighbouring mode could change it.
struct IndexWatch {
  /// Whether the eigenvalue's index was uncertain on the previous level. If not, it is examined
  /// again only on a level that may end the run.
  bool was_open = true;
  bool has_neighbours = false;
  std::vector<EstimatedMode> neighbours{};
  /// The neighbours whose error could change the index. The key is the position in `neighbours`;
  /// the value is the change of the combined goal per unit change of that mode's eigenvalue.
  std::map<std::size_t, double> weights_of_open_modes{};

  bool is_open() const {
    return has_neighbours && (neighbours.empty() || !weights_of_open_modes.empty());
  }
};

}  // namespace pudwr::detail
