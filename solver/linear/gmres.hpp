// GMRES (Saad and Schultz, 1986), preconditioned from the left, so that it measures errors.
#pragma once

#include <functional>

#include "mesh/support/vector.hpp"

namespace pudwr::detail {

struct GmresReport {
  int steps = 0;
  double error = 0;  // the remaining error, in the weighted norm
};

/// Adds to x a correction d with P^-1 A d = `defect`, which is P^-1 (b - A x). `apply` is P^-1 A.
/// The norm is Euclidean, with `weights` on the entries.
GmresReport correct_by_gmres(const std::function<Vector(const Vector&)>& apply, Vector defect,
                             ConstView weights, double wanted_error, int most_steps, Vector& x);

}  // namespace pudwr::detail
