#include "fem/statement/eigenvalue.hpp"

#include <algorithm>

#include "fem/form/structure.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {

void make_eigenproblem(Equation& equation, int component, int index, const CoarseMesh& mesh) {
  const std::string name = quote(equation.component_names[component]);
  const auto refuse = [&](const std::string& fault) {
    throw InputError("for the eigenvalue " + name + ", the residual must be a(u, v) - " +
                     equation.component_names[component] +
                     " m(u, v) with a and m linear and symmetric, but " + fault);
  };
  if (equation.eigenproblem) {
    throw InputError("a problem can have one eigenvalue; use --sweep for several");
  }
  const Scalar lambda = symbol(Role::unknown, component);
  const Form stiffness = equation.residual.with(
      Role::unknown, [&](int c) { return c == component ? 0 : symbol(Role::unknown, c); });
  const Form mass = -equation.residual.map(
      [&](const Scalar& integrand) { return partial_derivative(integrand, lambda); });
  if (mass.terms().empty()) refuse("it does not hold " + name);
  for (const Form::Term& term : mass.terms()) {
    if (!partial_derivative(term.integrand, lambda).is(0)) refuse("it is not linear in " + name);
  }
  for (const Form* form : {&stiffness, &mass}) {
    if (!is_linear(*form)) refuse("it is not linear in the fields");
    if (!form->with(Role::unknown, [](int) { return 0; }).terms().empty()) refuse("it has a load");
    if (!is_symmetric(*form)) refuse("it is not symmetric");
  }
  for (const auto* conditions : {&equation.dirichlet, &equation.slip}) {
    if (std::ranges::any_of(*conditions,
                            [](const DirichletCondition& given) { return !given.value.is(0); })) {
      refuse("its Dirichlet data are not zero");
    }
  }
  for (const FieldLayout& field : equation.fields) {
    if (field.one_degree_lower || field.mean_zero) {
      refuse(quote(field.name) +
             " brings a constraint, with which eigenvalues cannot be counted. A "
             "problem without Dirichlet data needs no 'mean zero': its first eigenvalue is 0");
    }
  }
  const Scalar test = symbol(Role::test, component);
  const Point anywhere = mesh.cells[0].map.centre();
  equation.residual = equation.residual +
                      Form({Measure::Kind::point, {}, {anywhere.x, anywhere.y}}, 0.5 * test) -
                      mass.with(Role::test, Role::unknown).map([&](const Scalar& square) {
                        return 0.5 * test * square;
                      });
  equation.has_energy = true;
  equation.eigenproblem = {component, index, stiffness, mass};
}

}  // namespace pudwr::detail
