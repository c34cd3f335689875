// Computes a range of eigenmodes of a symmetric problem by spectrum slicing (Grimes, Lewis and
// Simon, 1994). Sylvester inertia counts bracket the range and divide it into slices. In each
// slice, shift-and-invert Lanczos runs until it has found as many modes as the counts require, so
// none is missed.
#pragma once

#include "solver/eigen/symmetric_pencil.hpp"

namespace pudwr::detail {

struct ModeRange {
  int first;  // the index of the lowest wanted mode, counted from 1
  int last;
  double guess;              // a value near one of the wanted eigenvalues
  double tolerance = 1e-11;  // on the relative residuals of the Ritz pairs
};

/// The modes in ascending order of eigenvalue, orthonormal in the mass form m. Throws NoSolution if
/// the space has too few modes.
std::vector<Vector> modes_in(SymmetricPencil& pencil, const ModeRange& range);

}  // namespace pudwr::detail
