// Norms for systems with several fields. Fields and equations may have different physical units, so
// each is divided by its own scale before entries are added or compared.
#pragma once

#include "fem/hp/space.hpp"

namespace pudwr::detail {

/// The maximum norm of each field.
Vector sizes_by_field(const Space& space, ConstView vector);

/// Norms of vectors with one scale for each field. For a single field they are the plain norms.
class Units {
 public:
  Units() = default;
  Units(const Space& space, const Vector& scales);

  double max_norm(ConstView vector) const;
  double euclidean_norm(ConstView vector) const;

 private:
  const Space* space_ = nullptr;
  Vector weights_;  // the inverse scale of each component
};

/// The typical magnitude of each field, and of the largest term in each field's equations.
struct Scales {
  /// `blocks` is from LinearSolver::blocks, and `sizes` from sizes_by_field. A field that is zero
  /// up to round-off, like the velocity of a fluid at rest, gets its scale from the other terms of
  /// its equations.
  Scales(const DenseMatrix& blocks, const Vector& sizes);

  Vector fields;
  Vector equations;
};

}  // namespace pudwr::detail
