#include "dwr/tuned/tuned_problem.hpp"

#include <algorithm>

#include "fem/form/data.hpp"
#include "fem/form/functional.hpp"
#include "fem/transfer.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

// Tested with a function that is 1 on the part, the residual leaves the flux through the Dirichlet
// boundary (Green's formula). That function also reaches one edge into adjoining Dirichlet parts,
// whose share is taken off again.
Form reaction_form(const Scalar& reaction, const Scalar& lifting, const Equation& equation,
                   const CoarseMesh& mesh) {
  const int component = reaction->arguments[0]->symbol.component;
  const Measure part = measure_for_data(mesh, reaction->tag);
  if (!std::ranges::includes(equation.fixed_members(component, part.kind), part.members)) {
    throw InputError("reaction needs Dirichlet data for " +
                     quote(equation.component_names[component]) + " on all of " +
                     quote(reaction->tag));
  }
  Form form =
      equation.residual.with(Role::test, [&](int c) { return c == component ? lifting : 0; });

  for (const auto& [measure, integrand] : equation.residual.terms()) {
    if (measure.kind != Measure::Kind::cells) continue;
    Measure others{Measure::Kind::sides};
    std::ranges::set_difference(equation.fixed_members(component),
                                part.kind == others.kind ? part.members : std::vector<Index>(),
                                std::back_inserter(others.members));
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
  return {std::move(goals), [&](const Scalar& functional) {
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

TunedProblem::TunedProblem(const Equation& equation, Goals goals,
                           const std::shared_ptr<const Forest>& forest,
                           const Quadrature& quadrature, const TunedProblem* coarser)
    : DiscreteProblem(equation, std::move(goals)), integrator_(forest, quadrature) {
  std::vector<Measure> parts;  // on which each component of the lifting is 1
  for (const Scalar& functional : this->goals().stated_functionals()) {
    if (functional->op == Op::reaction) {
      parts.push_back(measure_for_data(forest->coarse(), functional->tag));
    }
  }
  if (parts.empty()) return;
  const Space& space = lifting_space_.emplace(forest, std::vector(parts.size(), hat_component()));
  if (coarser != nullptr && coarser->lifting_space_) {
    lifting_ = transfer(*coarser->lifting_space_, coarser->lifting_, space);
    return;
  }
  lifting_.resize(space.size());
  for (int i = 0; i < std::ssize(parts); ++i) {
    space.for_each_slot(
        parts[i], i, [&](Index cell, int slot) { lifting_[space.cell_unknowns(cell)[slot]] = 1; });
  }
}

Arguments TunedProblem::with_known(Arguments arguments) const {
  arguments.insert(arguments.end(), known.begin(), known.end());
  if (lifting_space_) arguments.push_back({Role::lifting, &*lifting_space_, lifting_});
  return arguments;
}

}  // namespace pudwr::detail
