// All that Newton's method knows of a problem.
#pragma once

#include "solver/linear/units.hpp"

namespace pudwr::detail {

/// F(u) = 0. F may be shorter than u: the entries of u beyond it are fixed.
class NonlinearSystem {
 public:
  virtual ~NonlinearSystem() = default;

  virtual Vector residual(ConstView u) = 0;
  /// Makes F'(u) the matrix of the next solves.
  virtual void linearise(ConstView u) = 0;
  /// Solves F'(u) x = b to a relative error. Throws Breakdown if it cannot.
  virtual Vector solve_linearised(ConstView b, double tolerance) = 0;
  /// Whether F is the gradient of an energy, as it is when F' is symmetric.
  virtual bool has_energy() const = 0;
  virtual bool is_linear() const { return false; }

  /// Sets the units below to suit u and its update, by the last F'.
  virtual void adopt_units(ConstView /*u*/, ConstView /*update*/) {}
  Units units_of_unknowns;
  Units units_of_equations;

 protected:
  void set_units(const Space& space, const Table& blocks, ConstView u, ConstView update) {
    Vector sizes = sizes_by_field(space, u);
    const Vector changes = sizes_by_field(space, update);
    for (std::size_t f = 0; f < sizes.size(); ++f) sizes[f] = std::max(sizes[f], changes[f]);
    const Scales scales(blocks, sizes);
    units_of_unknowns = Units(space, scales.fields);
    units_of_equations = Units(space, scales.equations);
  }
};

}  // namespace pudwr::detail
