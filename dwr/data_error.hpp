// Errors that both spaces make alike, so that eta cannot see them: the quadrature of a goal's own
// data, and Dirichlet data that the nodes miss. A finer rule shows them.
#pragma once

#include "dwr/discretisation.hpp"

namespace pudwr::detail {

class DataError {
 public:
  DataError(Discretisation& discretisation, int gauss_points, const Approximation& coarse,
            const Approximation& enriched);

  /// The quadrature error of one goal, with no cancellation between cells.
  double in_goal(std::size_t goal) const;
  /// Whether the data differ from u2 far more than u2 does from u. No bar can then be trusted.
  bool misses_dirichlet_data() const { return !missed_by_cell_.empty(); }
  /// For the goal J, the sum of factor_i J_i.
  void add_to_indicators(const Vector& factors, Vector& indicators) const;

  /// Each goal's whole quadrature error, that of the equation included. It costs much more.
  Vector of_exact_solution(const Vector& factors);

 private:
  void compare_functionals(Discretisation& discretisation);
  void compare_dirichlet_data(const Approximation& coarse);

  Discretisation finer_;
  const Approximation& enriched_;
  std::vector<Vector> functional_by_cell_;  // empty for a functional without data
  Vector missed_by_cell_;
};

}  // namespace pudwr::detail
