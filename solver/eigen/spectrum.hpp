// A range of modes of a symmetric pencil, by spectrum slicing (Grimes, Lewis and Simon, 1994).
// Counts of the inertia bracket the range and cut it into slices. In each slice, Lanczos' method
// with shift and invert runs until it has as many modes as the counts require, so none is missed.
#pragma once

#include "solver/eigen/symmetric_pencil.hpp"

namespace pudwr::detail {

struct ModeRange {
  int first;  // from 1
  int last;
  double guess;              // near one of the eigenvalues
  double tolerance = 1e-11;  // of the relative residuals
};

/// The modes in ascending order, orthonormal in m. Throws NoSolution if the space has too few.
std::vector<Vector> modes_in(SymmetricPencil& pencil, const ModeRange& range);

}  // namespace pudwr::detail
