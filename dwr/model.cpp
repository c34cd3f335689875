#include "dwr/model.hpp"

#include <algorithm>

#include "fem/form/structure.hpp"
#include "fem/form/traversal.hpp"
#include "mesh/text.hpp"
#include "solver/solvability.hpp"

namespace pudwr::detail {
namespace {

void require_each_field_in_equation(const Equation& equation) {
  const std::vector<Coupling> couplings = couplings_of(equation.residual);
  for (int c = 0; c < std::ssize(equation.component_names); ++c) {
    const std::string name = quote(equation.component_names[c]);
    if (std::ranges::none_of(couplings,
                             [&](const Coupling& k) { return k.trial.component == c; })) {
      throw InputError("the equation does not depend on the field " + name);
    }
    if (std::ranges::none_of(couplings, [&](const Coupling& k) { return k.test.component == c; })) {
      throw InputError("the equation has no term that joins a field to the test function of " +
                       name);
    }
  }
}

}  // namespace

Model completed(Model model, const Options& options) {
  Equation& equation = model.equation;
  if (equation.fields.empty()) throw InputError("the problem has no field");
  if (equation.residual.terms().empty()) throw InputError("the problem has no residual or energy");
  if (model.goals.empty()) throw InputError("the problem has no goal");
  require_each_field_in_equation(equation);
  require_stable_degrees(equation);
  for (const FieldLayout& field : equation.fields) {
    if (field.one_degree_lower && options.degree < 2) {
      throw InputError(quote(field.name) +
                       " is one degree lower, so the degree must be at least 2");
    }
    for (int i = 0; i < field.component_count && field.mean_zero; ++i) {
      if (equation.fixed_sides(field.first_component + i).empty()) continue;
      throw InputError(quote(field.name) +
                       " has both Dirichlet data and mean zero; one of them fixes it");
    }
  }
  equation.complete();
  return model;
}

void require_own_fields(const Model& model, const Scalar& scalar) {
  for (const Scalar& node : postorder(scalar)) {
    if (is_functional(node->op)) require_own_fields(model, node->arguments[0]);
    if (node->op == Op::symbol && node.uses(uses_functions) &&
        node->symbol.component >= std::ssize(model.equation.component_names)) {
      throw InputError("an expression holds a field of another problem");
    }
  }
}

}  // namespace pudwr::detail
