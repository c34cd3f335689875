#include "pudwr/problem.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/model.hpp"
#include "fem/form/structure.hpp"
#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "mesh/text.hpp"
#include "pudwr/error.hpp"

namespace pudwr {

using namespace detail;

namespace {

constexpr int max_components = 32;

/// Pairs each component that `field` names with its entry of `value`.
std::vector<std::pair<int, Scalar>> assign_components(const Model& model, const Expression& field,
                                                      const Expression& value, Uses allowed,
                                                      const std::string& what) {
  require_rank(value, field.rank(), what);
  std::vector<std::pair<int, Scalar>> pairs;
  for (std::size_t i = 0; i < entries_of(field).size(); ++i) {
    const Scalar& entry = entries_of(field)[i];
    if (entry != symbol(Role::unknown, entry->symbol.component)) {
      throw InputError(what + " must be given for a field or one of its components");
    }
    require_own_fields(model, entry);
    require_only(entries_of(value)[i], allowed, what);
    pairs.emplace_back(entry->symbol.component, entries_of(value)[i]);
  }
  return pairs;
}

Goal& goal_named(Model& model, const std::string& name) {
  std::vector<std::string> names;
  for (Goal& goal : model.goals) {
    if (goal.name == name) return goal;
    names.push_back(goal.name);
  }
  throw InputError("there is no goal " + quote(name) + suggest(name, names));
}

}  // namespace

Problem::Problem(const Mesh& mesh)
    : model_(std::make_shared<Model>(Model{mesh.coarse(), {}, {}})) {}

Model& Problem::edit() {
  if (model_.use_count() > 1) model_ = std::make_shared<Model>(*model_);
  return *model_;
}

Field Problem::add_field(const std::string& name, const FieldOptions& options) {
  Equation& equation = edit().equation;
  if (std::ranges::count(equation.fields, name, &FieldLayout::name) > 0) {
    throw InputError("there is already a field " + quote(name));
  }
  const int first = static_cast<int>(equation.component_names.size());
  const int count = options.vector ? 2 : 1;
  if (first + count > max_components) {
    throw InputError("the fields have more than " + std::to_string(max_components) + " components");
  }
  equation.fields.push_back({name, first, count, options.one_degree_lower, options.mean_zero});
  for (int i = 0; i < count; ++i) {
    equation.component_names.push_back(options.vector ? name + "[" + std::to_string(i) + "]"
                                                      : name);
  }
  equation.initial.resize(first + count);
  const auto in_role = [&](Role role) {
    return tabulate(count - 1, [&](int i) { return symbol(role, first + i); });
  };
  return {in_role(Role::unknown), in_role(Role::test)};
}

void Problem::set_residual(const Expression& residual) {
  const Scalar& sum = scalar_of(residual, "the residual");
  require_own_fields(*model_, sum);
  const Form form = form_of_sum(sum, *model_->mesh, "the residual");
  const auto no_integrals = [](const Scalar& node) {
    return is_functional(node->op) ? std::optional(0.) : std::nullopt;
  };
  if (evaluate(sum, no_integrals) != 0) {
    throw InputError(
        "the residual has a term outside its integrals, which no test function multiplies");
  }
  require_linear_in_test(form, model_->equation.component_names);
  edit().equation.residual = form;
}

void Problem::set_energy(const Expression& energy) {
  const Scalar& sum = scalar_of(energy, "the energy");
  require_own_fields(*model_, sum);
  const Form form = form_of_sum(sum, *model_->mesh, "the energy");
  if (form.uses(uses_role(Role::test))) {
    throw InputError("an energy cannot depend on a test function; is it a residual?");
  }
  edit().equation.residual = form.derivative(Role::test);
}

void Problem::add_dirichlet(const Expression& field, const std::string& tag,
                            const Expression& value) {
  const Measure part{Measure::Kind::sides, model_->mesh->boundary_tag(tag).members};
  for (const auto& [component, entry] : assign_components(
           *model_, field, value, uses_role(Role::geometry) | uses_normal, "the Dirichlet value")) {
    edit().equation.dirichlet.push_back({component, part, entry});
  }
}

void Problem::set_initial(const Expression& field, const Expression& value) {
  for (const auto& [component, entry] :
       assign_components(*model_, field, value, uses_role(Role::geometry), "the initial guess")) {
    edit().equation.initial[component] = entry;
  }
}

void Problem::add_goal(const std::string& name, const Expression& goal) {
  if (std::ranges::count(model_->goals, name, &Goal::name) > 0) {
    throw InputError("there is already a goal " + quote(name));
  }
  const Scalar& formula = scalar_of(goal, "a goal");
  require_own_fields(*model_, formula);
  check_goal(formula, *model_->mesh);
  edit().goals.push_back({name, formula});
}

void Problem::set_weight(const std::string& goal, double weight) {
  if (!(weight > 0 && std::isfinite(weight))) {
    throw InputError("a weight must be a positive number");
  }
  goal_named(edit(), goal).weight = weight;
}

void Problem::set_reference(const std::string& goal, double value) {
  if (!std::isfinite(value)) throw InputError("a reference value must be a finite number");
  goal_named(edit(), goal).reference = value;
}

}  // namespace pudwr
