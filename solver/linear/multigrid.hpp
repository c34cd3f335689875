// Conjugate gradients, preconditioned by one multigrid cycle. Newton's matrices change little, so
// the coarse grids keep their old ones while those work well.
#pragma once

#include <optional>

#include "solver/linear/cycle.hpp"

namespace pudwr::detail {

class MultigridIteration {
 public:
  virtual ~MultigridIteration() = default;

 protected:
  /// The vectors given to the members below have `length` entries, and are zero beyond b's.
  explicit MultigridIteration(Index length) : length_(length) {}

  /// To be called when the finest matrix is new. Returns whether it has renewed the others.
  bool note_new_matrix();
  /// Throws Breakdown.
  Vector iterate(ConstView b, double tolerance);

  virtual VCycle& cycle() = 0;
  virtual void renew_coarse_matrices() = 0;
  virtual void multiply(ConstView x, std::span<double> y) = 0;
  virtual void precondition(ConstView b, std::span<double> x) = 0;

 private:
  void renew();
  std::optional<Vector> conjugate_gradients(ConstView b, double tolerance);

  Index length_;
  bool coarse_is_current_ = false;
  bool converges_well_ = false;
};

}  // namespace pudwr::detail
