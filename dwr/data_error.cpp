#include "dwr/data_error.hpp"

#include <algorithm>
#include <cmath>

#include "fem/form/algebra.hpp"
#include "fem/support/timing.hpp"

namespace pudwr::detail {
namespace {

/// The sides on which a condition holds, since no later one overrules it.
Measure part_in_force(const std::vector<DirichletCondition>& conditions, std::size_t i) {
  Measure part = conditions[i].part;
  for (const DirichletCondition& later : std::span(conditions).subspan(i + 1)) {
    if (later.component != conditions[i].component) continue;
    std::erase_if(part.members,
                  [&](Index side) { return std::ranges::binary_search(later.part.members, side); });
  }
  return part;
}

}  // namespace

DataError::DataError(Discretisation& discretisation, int gauss_points, const Approximation& coarse,
                     const Approximation& enriched)
    : finer_(discretisation.equation(), discretisation.goals(), discretisation.forest(),
             2 * gauss_points + 1),
      enriched_(enriched) {
  const Phase phase("goals");
  compare_functionals(discretisation);
  compare_dirichlet_data(coarse);
}

void DataError::compare_functionals(Discretisation& discretisation) {
  const Arguments arguments =
      discretisation.with_lifting({{Role::unknown, enriched_.space.get(), enriched_.u}});
  for (const Form& form : finer_.goals().functionals()) {
    Vector& errors = functional_by_cell_.emplace_back();
    // A reaction's data are the equation's, and its adjoint weighs them.
    if (!form.uses(uses_role(Role::geometry)) || form.uses(uses_role(Role::lifting))) continue;
    errors = finer_.integrator().integrate_by_cell(form, arguments);
    add_scaled(errors, -1, discretisation.integrator().integrate_by_cell(form, arguments));
    // Only this rule may have met an integrable singularity.
    for (double& error : errors) error = std::isfinite(error) ? std::abs(error) : 0;
  }
}

void DataError::compare_dirichlet_data(const Approximation& coarse) {
  const std::vector<DirichletCondition>& conditions = finer_.equation().dirichlet;
  const double rounding = 1e-11 * max_norm(enriched_.u);
  Form missed;
  Form allowed;
  for (std::size_t i = 0; i < conditions.size(); ++i) {
    if (conditions[i].value.is_constant()) continue;
    const Scalar u2 = symbol(Role::enriched_unknown, conditions[i].component);
    const Scalar e = u2 - symbol(Role::unknown, conditions[i].component);
    const Measure part = part_in_force(conditions, i);
    missed = missed + Form(part, (conditions[i].value - u2) * (conditions[i].value - u2));
    allowed = allowed + Form(part, 100 * e * e + rounding * rounding);
  }
  const Arguments arguments{{Role::unknown, coarse.space.get(), coarse.u},
                            {Role::enriched_unknown, enriched_.space.get(), enriched_.u}};
  if (finer_.integrator().integrate(missed - allowed, arguments) > 0) {
    missed_by_cell_ = finer_.integrator().integrate_by_cell(missed, arguments);
  }
}

double DataError::in_goal(std::size_t goal) const {
  const Vector slopes = finer_.goals().slopes(finer_.goals().only(goal), enriched_.functionals);
  double error = 0;
  for (std::size_t j = 0; j < slopes.size(); ++j) {
    error += std::abs(slopes[j]) * sum_of(functional_by_cell_[j]);
  }
  return error;
}

void DataError::add_to_indicators(const Vector& factors, Vector& indicators) const {
  const Vector slopes = finer_.goals().slopes(factors, enriched_.functionals);
  for (std::size_t j = 0; j < slopes.size(); ++j) {
    add_scaled(indicators, std::abs(slopes[j]), functional_by_cell_[j]);
  }
  if (!misses_dirichlet_data()) return;
  // Their weight is unknown, so they get as much as all else.
  add_scaled(indicators, (sum_of(indicators) + 1e-100) / sum_of(missed_by_cell_), missed_by_cell_);
}

Vector DataError::of_exact_solution(const Vector& factors) {
  const auto& [space, u, z, functionals, steps] = enriched_;
  Vector errors = finer_.goals().values(finer_.functionals(*space, u));
  add_scaled(errors, -1, finer_.goals().values(functionals));
  const double residual = finer_.integrator().integrate(
      finer_.equation().residual.with(Role::test, Role::adjoint),
      {{Role::unknown, space.get(), u}, {Role::adjoint, space.get(), z}});
  for (std::size_t i = 0; i < errors.size(); ++i) {
    errors[i] = std::abs(errors[i]) + (factors[i] == 0 ? 0 : std::abs(residual / factors[i]));
  }
  return errors;
}

}  // namespace pudwr::detail
