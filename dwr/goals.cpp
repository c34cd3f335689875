#include "dwr/goals.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "fem/form/data.hpp"
#include "fem/form/functional.hpp"
#include "fem/form/print.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {

Goals::Goals(std::vector<Goal> goals, const Equation& equation, const CoarseMesh& mesh)
    : goals_(std::move(goals)) {
  for (const Goal& goal : goals_) {
    derivatives_.emplace_back();
    for (const Scalar& functional : functionals_in(goal.formula)) {
      const auto [entry, is_new] = index_of_.emplace(functional, forms_.size());
      if (is_new) {
        stated_.push_back(functional);
        forms_.push_back(functional->op == Op::reaction ? reaction_form(functional, equation, mesh)
                         : functional->op == Op::maximum
                             ? Form()
                             : form_of_functional(functional, {mesh, equation.supports()}));
      }
      if (!forms_[entry->second].uses(uses_anything) && functional->op != Op::maximum) continue;
      derivatives_.back().emplace_back(entry->second, partial_derivative(goal.formula, functional));
    }
  }
}

// Tested with a function that is 1 on the part, the residual leaves the flux through the Dirichlet
// boundary (Green's formula). That function also reaches one edge into adjoining Dirichlet parts,
// whose share is taken off again.
Form Goals::reaction_form(const Scalar& reaction, const Equation& equation,
                          const CoarseMesh& mesh) {
  const int component = reaction->arguments[0]->symbol.component;
  const Measure part = measure_for_data(mesh, reaction->tag);
  if (!std::ranges::includes(equation.fixed_members(component, part.kind), part.members)) {
    throw InputError("reaction needs Dirichlet data for " +
                     quote(equation.component_names[component]) + " on all of " +
                     quote(reaction->tag));
  }
  const Scalar lifting = symbol(Role::lifting, static_cast<int>(lifted_parts_.size()));
  lifted_parts_.push_back(part);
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

void Goals::fit_data() {
  for (std::size_t j = 0; j < forms_.size(); ++j) {
    if (stated_[j]->op != Op::reaction) forms_[j] = with_data(forms_[j], DataKind::fitted);
  }
}

double Goals::evaluate_outer(const Scalar& formula, const Vector& m,
                             const std::string& what) const {
  const double value = evaluate(formula, [&](const Scalar& node) {
    return is_functional(node->op) ? std::optional(m[index_of_.at(node)]) : std::nullopt;
  });
  if (std::isfinite(value)) return value;
  std::vector<std::string> inputs;
  for (const Scalar& functional : functionals_in(formula)) {
    inputs.push_back(to_text(functional) + " = " + to_text(m[index_of_.at(functional)]));
  }
  throw ComputationError(what + ", " + quote(to_text(formula)) + ", is not finite" +
                         (inputs.empty() ? "" : " for " + join(inputs)));
}

Vector Goals::values(const Vector& m) const {
  Vector values;
  for (const Goal& goal : goals_) {
    values.push_back(evaluate_outer(goal.formula, m, "the goal " + quote(goal.name)));
  }
  return values;
}

Vector Goals::slopes(const Vector& factors, const Vector& m) const {
  Vector slopes(m.size());
  for (std::size_t i = 0; i < goals_.size(); ++i) {
    for (const auto& [j, derivative] : derivatives_[i]) {
      if (factors[i] != 0) {
        slopes[j] +=
            factors[i] *
            evaluate_outer(derivative, m, "a derivative of the goal " + quote(goals_[i].name));
      }
    }
  }
  return slopes;
}

Vector Goals::only(std::size_t goal) const {
  Vector factors(goals_.size());
  factors[goal] = 1;
  return factors;
}

Form Goals::tangent(const Vector& slopes) const {
  Form sum;
  for (std::size_t j = 0; j < forms_.size(); ++j) sum = sum + slopes[j] * forms_[j];
  return sum;
}

}  // namespace pudwr::detail
