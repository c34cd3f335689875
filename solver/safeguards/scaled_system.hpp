// The interface that the safeguarded Newton method needs of a nonlinear system F(u) = 0: whether it
// is linear or has an energy, and norms that are independent of the fields' physical units.
#pragma once

#include <algorithm>

#include "solver/linear/units.hpp"
#include "solver/safeguards/newton_options.hpp"

namespace pudwr::detail {

class ScaledSystem : public NonlinearSystem {
 public:
  double size_of_update(ConstView update) const override {
    return units_of_unknowns.max_norm(update);
  }
  double size_of_residual(ConstView residual) const override {
    return units_of_equations.euclidean_norm(residual);
  }

  /// Whether F is the gradient of an energy, as it is when F' is symmetric.
  virtual bool has_energy() const = 0;
  virtual bool is_linear() const { return false; }

  /// Updates the weights of the two norms from the magnitudes of u and of its Newton update, and
  /// from the last Jacobian.
  virtual void adopt_units(ConstView /*u*/, ConstView /*update*/) {}
  Units units_of_unknowns;
  Units units_of_equations;

 protected:
  void set_units(const Space& space, const DenseMatrix& blocks, ConstView u, ConstView update) {
    Vector sizes = sizes_by_field(space, u);
    const Vector changes = sizes_by_field(space, update);
    for (std::size_t f = 0; f < sizes.size(); ++f) sizes[f] = std::max(sizes[f], changes[f]);
    const Scales scales(blocks, sizes);
    units_of_unknowns = Units(space, scales.fields);
    units_of_equations = Units(space, scales.equations);
  }
};

}  // namespace pudwr::detail
