// Moves functions between spaces.
#pragma once

#include "fem/space.hpp"
#include "fem/sparse_matrix.hpp"

namespace pudwr::detail {

/// Interpolates into a space with the same components, of any degrees, on the same forest or on
/// one refined from it. Exact if that space holds the function.
Vector transfer(const Space& from, ConstView function, const Space& to);

/// The other way: interpolates into a space on a forest that `from`'s was refined from.
Vector coarsen(const Space& from, ConstView function, const Space& to);

/// The matrix of that interpolation between the free unknowns, for two spaces on one forest.
TransferMatrix embedding(const Space& from, const Space& to);

}  // namespace pudwr::detail
