// All that Newton's method knows of a problem.
#pragma once

#include "mesh/error.hpp"
#include "mesh/vector.hpp"

namespace pudwr::core {

/// An iteration or a linear solver cannot go on, as with a singular matrix.
class Breakdown : public ComputationError {
 public:
  using ComputationError::ComputationError;
};

/// F(u) = 0. F may be shorter than u: the entries of u beyond it are fixed.
class NonlinearSystem {
 public:
  virtual ~NonlinearSystem() = default;

  virtual Vector residual(ConstView u) = 0;
  /// Makes F'(u) the matrix of the next solves.
  virtual void linearise(ConstView u) = 0;
  /// Solves F'(u) x = b, at least to a relative `tolerance`. Throws Breakdown if it cannot.
  virtual Vector solve_linearised(ConstView b, double tolerance) = 0;
  /// The norms in which updates and residuals are judged.
  virtual double size_of_update(ConstView update) const { return max_norm(update); }
  virtual double size_of_residual(ConstView residual) const {
    return std::sqrt(dot(residual, residual));
  }
};

}  // namespace pudwr::core
