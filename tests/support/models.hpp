// Small problems, stated through the library.
#pragma once

#include "fem/statement/model.hpp"
#include "pudwr/pudwr.hpp"
#include "solver/safeguards/discrete_equation.hpp"

namespace pudwr::test {

inline Expression p_flux(const Expression& w, double p, double eps = 1e-10) {
  return pow(eps * eps + dot(grad(w), grad(w)), (p - 2) / 2) * grad(w);
}

/// One scalar field u, with the goal "J" = integral(u).
struct ScalarProblem {
  using Integrand = std::function<Expression(const Expression& u, const Expression& v)>;

  /// Without `boundary_value` it has no Dirichlet data.
  ScalarProblem(const Mesh& mesh, const Integrand& integrand,
                const std::optional<Expression>& boundary_value = Expression(0))
      : problem(mesh), field(problem.add_field("u")) {
    problem.set_residual(integral(integrand(field.unknown, field.test)));
    if (boundary_value) problem.add_dirichlet(field.unknown, "boundary", *boundary_value);
    problem.add_goal("J", integral(field.unknown));
  }

  Problem problem;
  Field field;
};

inline Expression poisson(const Expression& u, const Expression& v) {
  return dot(grad(u), grad(v)) - v;
}
inline Mesh unit_square(int cells) { return Mesh::rectangle({0, 0}, {1, 1}, cells, cells); }

/// Nonlinear, not symmetric, with two fields of mixed degree and every kind of integral. It needs
/// the tags of twisted_square.
inline Problem coupled_problem(const Mesh& mesh) {
  using namespace symbols;
  Problem problem(mesh);
  const auto [u, v] = problem.add_field("u", {.vector = true});
  const auto [t, s] = problem.add_field("t", {.one_degree_lower = true, .mean_zero = true});
  problem.set_residual(integral((1 + t * t) * inner(grad(u), grad(v)) + dot(dot(grad(u), u), v) -
                                sin(3 * x) * v[1]) +
                       integral(dot(grad(t), grad(s)) + dot(u, grad(t)) * s) +
                       integral(exp(u[0]) * s, "south") +
                       integral(pow(u[1], 3) * v[1] - dot(normal, v) / 4, "east"));
  problem.add_dirichlet(u, "west", stack(sin(2 * y) / 3, y * y * y));
  problem.add_goal("product", exp(at(u[0], 0.7, 0.4)) * integral(t * t + 1, "south"));
  problem.add_goal("slope", at(grad(u)[1][0], 0.52, 0.47) + integral(dot(u, normal), "east"));
  problem.add_goal("force", reaction(u[0], "west"));
  return problem;
}

/// A problem's equation in one space.
struct Discrete {
  Discrete(const Problem& problem, const std::shared_ptr<const detail::Forest>& forest, int degree,
           Solver solver = Solver::automatic)
      : model(detail::completed(problem.model())),
        integrator(forest, degree + 2),
        space(model.equation.make_space(forest, degree)),
        system(model.equation, integrator, space, solver) {}
  Discrete(const Problem& problem, int degree)
      : Discrete(problem, std::make_shared<detail::Forest>(problem.model().mesh), degree) {}

  detail::Model model;
  detail::Integrator integrator;
  detail::Space space;
  detail::DiscreteEquation system;
};

}  // namespace pudwr::test
