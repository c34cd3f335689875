// Lets the modes of an eigenproblem other than the level's own solution guide the hp strategy.
#pragma once

#include "dwr/analysis/smoothness.hpp"
#include "dwr/stationary/stationary_level.hpp"

namespace pudwr::detail {

/// What the hp strategy observes of a level, for each cell.
struct CellObservations {
  std::vector<Smoothness> primal;
  std::vector<Smoothness> adjoint;
  Vector shares;
};

/// Adds the error shares of the lower modes in a range of eigenvalues, and of the neighbouring
/// modes that make the eigenvalue's index uncertain. Each cell gets the smoothness of the mode with
/// the largest share in it, so that the degree rises in the direction that this mode needs.
void add_other_modes(const StationaryLevel& level, CellObservations& observations);

}  // namespace pudwr::detail
