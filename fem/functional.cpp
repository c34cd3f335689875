#include "fem/functional.hpp"

namespace pudwr::core {

double Functional::operator()(const FeFunction& v) const {
  return dot(assemble_load(*this, v.space()), v.coefficients());
}

Functional point_value(Point point) { return {.points = {{point, 1}}}; }

Functional integral(std::function<double(Point)> density) { return {std::move(density)}; }

Functional mean_value(const Mesh& mesh) { return 1 / mesh.area() * integral(); }

Functional operator+(const Functional& a, const Functional& b) {
  Functional both{[f = a.density, g = b.density](Point x) { return f(x) + g(x); }, a.points};
  both.points.insert(both.points.end(), b.points.begin(), b.points.end());
  return both;
}

Functional operator*(double factor, Functional a) {
  a.density = [factor, f = a.density](Point x) { return factor * f(x); };
  for (WeightedPoint& term : a.points) term.weight *= factor;
  return a;
}

Vector assemble_load(const Functional& l, const Space& space) {
  Vector load(space.dof_count());
  const auto add_point = [&](Index cell, const CellValues& values, int q, double weight) {
    for (int i = 0; i < space.dofs_per_cell(); ++i) {
      load[space.dofs_of(cell)[i]] += weight * values.shape(q, i).value;
    }
  };
  CellValues values(space);
  for (Index cell = 0; cell < space.mesh().cell_count(); ++cell) {
    values.move_to(cell);
    for (int q = 0; q < values.point_count(); ++q) {
      add_point(cell, values, q, l.density(values.position(q)) * values.dx(q));
    }
  }
  for (const auto& [point, weight] : l.points) {
    const Location location = space.mesh().locate(point);
    add_point(location.cell, CellValues(space, location), 0, weight);
  }
  return load;
}

}  // namespace pudwr::core
