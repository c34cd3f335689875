// Errors that both spaces make alike, so that eta cannot see them: those of quadrature, of
// Dirichlet data that the nodes miss, and of rounding. Each is a change in the Lagrangian J(u2) -
// A(u2)(z2), which is the change that it makes in the goal.
#pragma once

#include <functional>

#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/tuned/job.hpp"

namespace pudwr::detail {

struct SharedErrors {
  /// Each cell's, with no cancellation between them.
  Vector data_by_cell;
  /// With what Newton's method has left.
  double rounding = 0;
  /// Below this, a cell's share of any error is noise.
  Vector noise_by_cell;
};

/// Visits u as a few other roundings might have left it.
void draw_roundings(const Vector& u, const std::function<void(const Vector&)>& visit);

/// For the goal J, the sum of factor_i J_i, whose adjoint is `at.z`. Inside a slab, the
/// range of the solution is checked elsewhere.
SharedErrors measure_shared_errors(DiscreteProblem& problem, Job& job, const Vector& factors,
                                   const Approximation& at, std::optional<double> time = {},
                                   bool is_inside_slab = false);

}  // namespace pudwr::detail
