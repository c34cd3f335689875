// Makes the hp refinement of an eigenproblem account for other eigenmodes besides the level's own
// solution.
#pragma once

#include "dwr/analysis/smoothness.hpp"
#include "dwr/stationary/stationary_level.hpp"

namespace pudwr::detail {

/// The hp strategy's input for each cell: the smoothness of u and z, and the error indicator.
struct CellObservations {
  std::vector<Smoothness> primal;
  std::vector<Smoothness> adjoint;
  Vector shares;
};

/// Adds the indicators of the lower modes in a range of eigenvalues, and of the neighbouring modes
/// that make the eigenvalue's index uncertain. Each cell gets the smoothness of the mode with the
/// largest indicator there, so that the degree rises in the direction that this mode needs.
void add_other_modes(const StationaryLevel& level, CellObservations& observations);

}  // namespace pudwr::detail
