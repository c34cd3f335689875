// Errors that are the same in the base and the enriched space, so that the estimate eta misses
// them: quadrature, the interpolation of Dirichlet data, and round-off. Each is measured as a
// change in the Lagrangian J(u2) - A(u2)(z2), which equals its effect on the goal.
#pragma once

#include <functional>

#include "dwr/level/formulation.hpp"
#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

struct SharedErrors {
  /// The absolute value of each cell's quadrature error.
  Vector quadrature_by_cell;
  /// The round-off error, including the error that Newton's method has left.
  double round_off = 0;
  /// Each cell's round-off level. Cell errors below it are noise.
  Vector noise_by_cell;
};

/// Calls `visit` with a few copies of u whose last bits are randomly perturbed.
void for_each_perturbation(const Vector& u, const std::function<void(const Vector&)>& visit);

struct DataCheckOptions {
  std::optional<double> time{};
  /// If true, the RangeCheck is skipped, because the caller runs it over the whole time slab.
  bool is_inside_slab = false;
};

/// Measures the quadrature and round-off errors of the goal J = sum_i factors[i] J_i, whose adjoint
/// is `at.z`.
SharedErrors measure_shared_errors(DiscreteProblem& problem, const Formulation& formulation,
                                   const Vector& factors, const PrimalAdjointPair& at,
                                   const DataCheckOptions& options);

}  // namespace pudwr::detail
