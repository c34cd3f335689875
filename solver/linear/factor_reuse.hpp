// When the factors or the coarse grids of an earlier matrix may precondition the iteration for a
// later one. Successive Newton steps and time steps have similar matrices, so old factors are kept
// until the extra iterations that they cause approach the cost of a new factorisation.
#pragma once

#include <algorithm>

#include "fem/hp/space.hpp"

namespace pudwr::detail {

/// The cost of a multifrontal factorisation on this space, in iterations with its factors. It grows
/// with the number of DoFs per cell.
inline double iterations_per_factorisation(const Space& space) {
  const Index cells = space.forest().cell_count();
  return 3 + static_cast<double>(space.first_local_dof(cells)) / cells / 12;
}

/// The record of one set of factors.
class FactorReuse {
 public:
  /// Old factors may cause `tolerated_loss` extra iterations in all; with 0 they are never reused.
  explicit FactorReuse(double tolerated_loss = 0) : tolerated_loss_(tolerated_loss) {}

  /// Whether they are the factors of the current matrix.
  bool is_fresh() const { return is_fresh_; }
  void note_new_matrix() { is_fresh_ = false; }

  bool may_serve() const { return is_fresh_ || lost_iterations_ < tolerated_loss_; }
  /// With old factors: how many iterations a solve may take to gain so many digits.
  double allowed_iterations(double digits) const {
    return 2 + fresh_iterations_per_digit_ * digits + tolerated_loss_;
  }
  void record_solve(int iterations, double digits_gained) {
    const double digits = std::max(1., digits_gained);
    if (is_fresh_) {
      fresh_iterations_per_digit_ = iterations / digits;
    } else {
      lost_iterations_ += std::max(0., iterations - fresh_iterations_per_digit_ * digits);
    }
  }

 private:
  double tolerated_loss_;
  bool is_fresh_ = true;
  double fresh_iterations_per_digit_ = 0;
  double lost_iterations_ = 0;
};

}  // namespace pudwr::detail
