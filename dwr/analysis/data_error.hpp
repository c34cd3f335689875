// Errors that both spaces make alike, so that eta cannot see them: those of quadrature, of
// Dirichlet data that the nodes miss, and of rounding. Each is a change in the Lagrangian J(u2) -
// A(u2)(z2), which is the change that it makes in the goal.
#pragma once

#include <functional>

#include "dwr/level/formulation.hpp"
#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

struct SharedErrors {
  /// Each cell's, with no cancellation between them.
  Vector quadrature_by_cell;
  /// With what Newton's method has left.
  double round_off = 0;
  /// Below this, a cell's share of any error is noise.
  Vector noise_by_cell;
};

/// Visits u as a few other roundings might have left it.
void draw_roundings(const Vector& u, const std::function<void(const Vector&)>& visit);

struct DataCheckOptions {
  /// The constants eps^2 in regularised norms, whose effect counts as an error of the data.
  Vector squares_in_norms{};
  std::optional<double> time{};
  /// Inside a slab, the range of the solution is checked over the whole slab instead.
  bool is_inside_slab = false;
};

/// For the goal J, the sum of factor_i J_i, whose adjoint is `at.z`.
SharedErrors measure_shared_errors(DiscreteProblem& problem, const Formulation& formulation,
                                   const Vector& factors, const Approximation& at,
                                   const DataCheckOptions& options);

}  // namespace pudwr::detail
