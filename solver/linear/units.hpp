// Fields and equations come in any units, so no norm may add or compare entries of two of them.
// Each is first divided by its own scale.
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
  Vector weights_;  // by component
};

/// The scale of each field, and of the terms in each field's equations.
struct Scales {
  /// `blocks` is as in LinearSolver::blocks. A field that is zero up to round-off, such as the
  /// velocity of a fluid at rest, gets its scale from the other terms of its equations.
  Scales(const DenseMatrix& blocks, const Vector& sizes);

  Vector fields;
  Vector equations;
};

}  // namespace pudwr::detail
