// GMRES (Saad and Schultz, 1986). It is preconditioned from the left, so that the residual that it
// minimises approximates the error.
#pragma once

#include <functional>

#include "mesh/support/vector.hpp"

namespace pudwr::detail {

struct GmresReport {
  int steps = 0;
  double error = 0;  // the remaining error, in the weighted norm
};

/// Solves P^-1 A d = `defect` and adds d to x. Here P is the preconditioner, `apply` multiplies by
/// P^-1 A, and `defect` is P^-1 (b - A x). The norm is Euclidean, with `weights` on the entries.
GmresReport correct_by_gmres(const std::function<Vector(const Vector&)>& apply, Vector defect,
                             ConstView weights, double wanted_error, int most_steps, Vector& x);

}  // namespace pudwr::detail
