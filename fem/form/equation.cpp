#include "fem/form/equation.hpp"

namespace pudwr::detail {

std::vector<Measure> Equation::supports() const {
  std::vector<Measure> supports;
  for (const FieldLayout& field : fields) {
    supports.insert(supports.end(), field.component_count, field.support);
  }
  return supports;
}

Space Equation::make_space(std::shared_ptr<const Forest> forest, int degree) const {
  std::vector<ComponentSpace> components;
  for (int f = 0; f < std::ssize(fields); ++f) {
    const FieldLayout& field = fields[f];
    components.insert(components.end(), field.component_count,
                      {.degree = field.is_number ? 0 : degree - (field.one_degree_lower ? 1 : 0),
                       .support = field.support,
                       .field = f});
    components[field.first_component].components_of_field = field.component_count;
  }
  while (components.size() < component_names.size()) {
    components.push_back({.degree = 0, .field = components.back().field + 1});
  }
  for (const auto& [component, part, value, is_region_boundary] : dirichlet) {
    components[component].fixed.push_back(part);
  }
  for (const auto& [component, part, value, is_region_boundary] : ties) {
    components[component].ties.push_back({part, value->symbol.component});
  }
  for (const auto& [component, part, value, is_region_boundary] : slip) {
    std::ranges::copy(part.members, std::back_inserter(components[component].slip_sides));
  }
  return {std::move(forest), std::move(components)};
}

}  // namespace pudwr::detail
