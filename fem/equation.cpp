#include "fem/equation.hpp"

#include <set>

#include "fem/assembly/interpolation.hpp"
#include "fem/form/structure.hpp"

namespace pudwr::detail {

void Equation::complete() {
  for (const FieldLayout& field : fields) {
    for (int i = 0; i < field.component_count && field.mean_zero; ++i) {
      const int c = field.first_component + i;
      const int multiplier = static_cast<int>(component_names.size());
      component_names.push_back("multiplier of " + component_names[c]);
      residual = residual + Form({}, symbol(Role::unknown, multiplier) * symbol(Role::test, c) +
                                         symbol(Role::unknown, c) * symbol(Role::test, multiplier));
    }
  }
  symmetric = is_symmetric(residual);
  linear = is_linear(residual);
}

std::vector<Index> Equation::fixed_sides(int component) const {
  std::set<Index> sides;
  for (const DirichletCondition& condition : dirichlet) {
    if (condition.component == component) {
      sides.insert(condition.part.members.begin(), condition.part.members.end());
    }
  }
  return {sides.begin(), sides.end()};
}

Space Equation::make_space(std::shared_ptr<const Forest> forest, int degree) const {
  std::vector<ComponentSpace> components;
  for (const FieldLayout& field : fields) {
    for (int i = 0; i < field.component_count; ++i) {
      components.push_back(
          {degree - (field.one_degree_lower ? 1 : 0), fixed_sides(field.first_component + i)});
    }
  }
  components.resize(component_names.size(), {.degree = 0});
  return {std::move(forest), std::move(components)};
}

void Equation::apply_dirichlet(const Space& space, Vector& u) const {
  for (const auto& [component, part, value] : dirichlet) {
    interpolate(value, part, space, component, u,
                "the Dirichlet data of " + component_names[component]);
  }
}

}  // namespace pudwr::detail
