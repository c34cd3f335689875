// A finite element function: a space, and a coefficient for each of its DoFs.
#pragma once

#include <memory>

#include "fem/cell_values.hpp"

namespace pudwr::core {

class FeFunction {
 public:
  /// The zero function. Its copies share the space.
  explicit FeFunction(Space space);

  const Space& space() const { return *space_; }
  /// Another function in the same space. Its hanging coefficients are set from the others.
  FeFunction with(Vector new_coefficients) const;

  Jet at(Location location) const {
    return CellValues(*space_, location).function(0, coefficients_);
  }
  /// The value at a point. It searches all cells, so use CellValues in a loop over cells.
  double operator()(Point x) const { return at(space_->mesh().locate(x)).value; }

  const Vector& coefficients() const { return coefficients_; }

 private:
  std::shared_ptr<const Space> space_;
  Vector coefficients_;
};

/// The function that has the values of f at all nodes that do not hang.
FeFunction interpolate(const std::function<double(Point)>& f, Space space);
/// The same for a finite element function of any degree, on the space's mesh or on one that this
/// was refined from.
FeFunction transfer(const FeFunction& u, Space space);
/// The function u, with the values of g at the Dirichlet nodes.
FeFunction with_boundary_values(const FeFunction& u, const std::function<double(Point)>& g);

}  // namespace pudwr::core
