// Converts a user's goals to forms, including reactions (fluxes through Dirichlet boundaries).
#include <algorithm>

#include "dwr/symbolic/goals.hpp"
#include "fem/conditions/periodic.hpp"
#include "fem/form/data.hpp"
#include "fem/form/functional.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

// By Green's formula, the residual tested with a lifting (a function that is 1 on the boundary
// part) is the flux through the Dirichlet boundary. The lifting also extends one edge into
// adjoining Dirichlet parts, and into periodic sides whose fluxes do not cancel, so the flux there
// is subtracted.
Form reaction_form(const SymbolicExpression& reaction, const SymbolicExpression& lifting,
                   const Equation& equation, const CoarseMesh& mesh) {
  const int component = reaction->arguments[0]->symbol.component;
  const Measure part = measure_for_data(mesh, reaction->tag);
  if (!std::ranges::includes(equation.fixed_members(component, part.kind), part.members)) {
    throw InputError("reaction needs Dirichlet data for " +
                     quote(equation.component_names[component]) + " on all of " +
                     quote(reaction->tag));
  }
  Form form =
      equation.residual.with(Role::test, [&](int c) { return c == component ? lifting : 0; });
  const bool is_vector = std::ranges::any_of(equation.fields, [&](const FieldLayout& field) {
    return field.component_count == 2 &&
           (component == field.first_component || component == field.first_component + 1);
  });
  const auto factors = factors_of_periodic_sides(mesh, is_vector);
  std::vector<Index> twisted;
  for (const auto& pair : mesh.periodic_sides) {
    if (factors.contains(pair[1])) twisted.insert(twisted.end(), pair.begin(), pair.end());
  }
  for (const auto& [measure, integrand] : equation.residual.terms()) {
    if (measure.kind != Measure::Kind::cells) continue;
    Measure others{Measure::Kind::sides};
    std::ranges::set_difference(equation.fixed_members(component),
                                part.kind == others.kind ? part.members : std::vector<Index>(),
                                std::back_inserter(others.members));
    std::ranges::copy(twisted, std::back_inserter(others.members));
    std::ranges::sort(others.members);
    std::erase_if(others.members, [&roots = measure.members](Index side) {
      return !roots.empty() && !std::ranges::binary_search(roots, side / 4);
    });
    const auto flux = [&, &density = integrand](Derivative derivative, int normal) {
      return partial_derivative(density, symbol(Role::test, component, derivative)) *
             symbol(Role::geometry, normal);
    };
    form = form -
           Form(others, (flux(Derivative::x, normal_x) + flux(Derivative::y, normal_y)) * lifting);
  }
  return form;
}

}  // namespace

Goals stated_goals(std::vector<Goal> goals, const Equation& equation, const CoarseMesh& mesh) {
  int reactions = 0;
  return {std::move(goals), [&](const SymbolicExpression& functional) {
            if (functional->op == Op::maximum) return Form();
            return functional->op == Op::reaction
                       ? reaction_form(functional, symbol(Role::lifting, reactions++), equation,
                                       mesh)
                       : form_of_functional(functional, {mesh, equation.supports()});
          }};
}

void fit_data(Goals& goals) {
  for (std::size_t j = 0; j < goals.functionals().size(); ++j) {
    if (goals.stated_functionals()[j]->op == Op::reaction) continue;
    goals.set_functional(j, with_data(goals.functionals()[j], DataKind::fitted));
  }
}

}  // namespace pudwr::detail
