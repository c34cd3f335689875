#include "fem/conditions/dirichlet.hpp"

#include <map>
#include <set>

#include "fem/kernel/interpolation.hpp"

namespace pudwr::detail {
namespace {

/// The normal equations for a 2D vector whose components along several directions are given.
struct Projections {
  void add(Point direction, double value) {
    first_row = first_row + direction.x * direction;
    second_row = second_row + direction.y * direction;
    right_side = right_side + value * direction;
  }
  Point solve() const {
    return 1 / cross(first_row, second_row) *
           Point{cross(right_side, second_row), cross(first_row, right_side)};
  }
  /// The vector's component along `normal`, for the case that all given directions are parallel to
  /// it.
  double along(Point normal) const {
    return (right_side.x * normal.x + right_side.y * normal.y) / (first_row.x + second_row.y);
  }

  Point first_row;
  Point second_row;
  Point right_side;
};

void apply_slip(const Equation& equation, const Space& space, Vector& u) {
  std::map<Index, Projections> given;  // indexed by the unknown of the first component
  for (const auto& [component, part, value, is_region_boundary] : equation.slip) {
    const std::vector<SymbolicExpression> wanted{value, symbol(Role::geometry, normal_x),
                                                 symbol(Role::geometry, normal_y)};
    visit_nodal_values(
        wanted, part, space, component, "the slip data of " + equation.component_names[component],
        [&](Index cell, std::span<const int> slots, ConstView values) {
          const std::size_t n = slots.size();
          for (std::size_t i = 0; i < n; ++i) {
            given[space.cell_unknowns(cell)[slots[i]]].add(
                space.at_unknowns(cell, slots[i], {values[n + i], values[2 * n + i]}), values[i]);
          }
        });
  }
  for (const auto& [unknowns, has_data, normal, is_corner] : space.slip_nodes()) {
    Projections& projections = given[unknowns[0]];
    if (!is_corner) {
      u[unknowns[0]] = projections.along(normal);
    } else if (!has_data[0] || !has_data[1]) {
      if (has_data[0]) projections.add({1, 0}, u[unknowns[0]]);
      if (has_data[1]) projections.add({0, 1}, u[unknowns[1]]);
      u[unknowns[0]] = projections.solve().x;
      u[unknowns[1]] = projections.solve().y;
    }
  }
}

}  // namespace

void apply_dirichlet(const Equation& equation, const Space& space, Vector& u) {
  for (const auto& [component, part, value, is_region_boundary] : equation.dirichlet) {
    interpolate(value, part, space, component, u,
                "the Dirichlet data of " + equation.component_names[component]);
  }
  apply_slip(equation, space, u);
}

std::vector<Index> Equation::fixed_members(int component, Measure::Kind kind) const {
  std::set<Index> members;
  for (const auto* conditions : {&dirichlet, &ties, &slip}) {
    for (const auto& [first, part, value, is_region_boundary] : *conditions) {
      const bool holds = first == component || (conditions == &slip && first + 1 == component);
      if (holds && !is_region_boundary && part.kind == kind) {
        members.insert(part.members.begin(), part.members.end());
      }
    }
  }
  return {members.begin(), members.end()};
}

}  // namespace pudwr::detail
