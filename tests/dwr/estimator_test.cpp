#include "dwr/symbolic/estimator.hpp"
#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/symbolic/localisation.hpp"
#include "fem/form/algebra.hpp"
#include "fem/form/tensor.hpp"
#include "solver/safeguards/solve_equation.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

/// Tight solves in both spaces on a random mesh; then u and z are spoilt.
struct Solved {
  Solved(const Problem& problem, const std::shared_ptr<const Forest>& forest, int degree,
         Random& random, double noise)
      : model(completed(problem.model())),
        goals(stated_goals(model.goals, model.equation, *model.mesh)),
        discretisation(model.equation, goals, forest, gauss_quadrature(degree + 3)),
        factors(random_vector(random, model.goals.size())),
        base(solve_in(degree)),
        enriched(solve_in(degree + 1)) {
    for (Vector* function : {&base.u, &base.z}) {
      add_scaled(*function, noise * max_norm(*function),
                 random_vector(random, base.space->free_count()));
    }
    base.functionals = discretisation.functionals(*base.space, base.u);
  }

  PrimalAdjointPair solve_in(int degree) {
    PrimalAdjointPair result{
        std::make_shared<Space>(model.equation.make_space(discretisation.forest(), degree))};
    DiscreteEquation system(model.equation, discretisation.integrator(), *result.space,
                            Solver::umfpack);
    solve_equation(system, {.tolerance = 1e-13}, result.u);
    system.linearise(result.u);
    result.functionals = discretisation.functionals(*result.space, result.u);
    result.z.resize(result.u.size());
    system.solve_adjoint(discretisation.goal_derivative(factors, result), 1e-14, result.z);
    return result;
  }

  Estimate estimate() { return estimate_error(discretisation, factors, base, enriched); }
  double integrate(const Form& form) {
    return discretisation.integrator().integrate(
        form, {{Role::unknown, base.space.get(), base.u},
               {Role::adjoint, base.space.get(), base.z},
               {Role::enriched_unknown, enriched.space.get(), enriched.u},
               {Role::enriched_adjoint, enriched.space.get(), enriched.z}});
  }

  Model model;
  Goals goals;
  DiscreteProblem discretisation;
  Vector factors;
  PrimalAdjointPair base;
  PrimalAdjointPair enriched;
};

Solved solved_p_laplacian(unsigned seed, double p, double eps,
                          const Expression& boundary_value = 0) {
  Random random(seed);
  const Mesh mesh = twisted_square(random);
  const ScalarProblem stated(
      mesh, [=](auto u, auto v) { return dot(p_flux(u, p, eps), grad(v)) - (1 + symbols::x) * v; },
      boundary_value);
  return {stated.problem, random_forest(mesh, random, 2), 1, random, 0.05};
}

SymbolicExpression e_of(int c) {
  return symbol(Role::enriched_unknown, c) - symbol(Role::unknown, c);
}
SymbolicExpression e_star_of(int c) {
  return symbol(Role::enriched_adjoint, c) - symbol(Role::adjoint, c);
}

void expect_identity(Solved& solved) {
  const Estimate estimate = solved.estimate();
  const auto goal = [&](const PrimalAdjointPair& at) {
    return dot_product(solved.factors, solved.goals.values(at.functionals));
  };
  EXPECT_NEAR(estimate.eta(), goal(solved.enriched) - goal(solved.base),
              1e-9 * std::abs(estimate.eta()));
  EXPECT_LE(std::abs(estimate.identity_defect), 1e-9 * std::abs(estimate.eta()));
  EXPECT_GT(std::abs(estimate.eta_k), 1e-2 * std::abs(estimate.eta()));
  // The hat functions' shares add up to the weighted residual, which is taken here without them.
  const double whole =
      -solved.integrate(solved.model.equation.residual.with(Role::test, e_star_of));
  EXPECT_NEAR(estimate.eta_primal, whole, 1e-9 * std::abs(whole));
}

TEST(Identity, HoldsForAnyUAndZOnRandomMeshes) {
  unsigned seed = 0;
  for (const double p : {1.5, 2., 3., 4., 6.}) {
    for (int repeat = 0; repeat < 3; ++repeat) {
      SCOPED_TRACE(++seed);
      Solved solved = solved_p_laplacian(seed, p, 1e-10);
      expect_identity(solved);
    }
  }
}

TEST(Identity, NeedsEtaDWhenTheDataAreNotInTheSpace) {
  Solved solved = solved_p_laplacian(1, 3, 0.1, sin(5 * symbols::x) * exp(symbols::y));
  expect_identity(solved);
  EXPECT_GT(std::abs(solved.estimate().eta_D), 1e-3 * std::abs(solved.estimate().eta()));
}

TEST(Identity, HoldsForASystemWithSeveralNonlinearGoals) {
  for (int degree = 2; degree <= 3; ++degree) {
    Random random(degree);
    const Mesh mesh = twisted_square(random);
    Solved solved(coupled_problem(mesh), random_forest(mesh, random, 1), degree, random, 0.02);
    expect_identity(solved);
  }
}

TEST(Identity, HoldsOnRandomMeshesWithRandomDegrees) {
  for (unsigned seed = 1; seed <= 4; ++seed) {
    Random random(seed);
    const Mesh mesh = twisted_square(random);
    Solved solved(coupled_problem(mesh),
                  with_random_degrees(*random_forest(mesh, random, 1), random, 4), 2, random,
                  0.005);
    expect_identity(solved);
  }
}

TEST(Identity, HoldsAcrossAnInterfaceWithHangingNodesAndUnequalDegrees) {
  using namespace symbols;
  for (unsigned seed = 1; seed <= 3; ++seed) {
    Random random(seed);
    const Mesh mesh =
        Mesh::rectangle({0, 0}, {1, 1}, 2, 2)
            .name_region("A", [](Point at) { return at.x < 0.5; })
            .name_region("B", [](Point at) { return at.x > 0.5; })
            .name_interface("joint", [](Point at) { return std::abs(at.x - 0.5) < 1e-9; });
    Problem problem(mesh);
    const auto [a, v] = problem.add_field("a", {.region = "A"});
    const auto [b, w] = problem.add_field("b", {.region = "B"});
    const Expression flux = side(dot(grad(a) + 3 * grad(b), normal), "A");
    problem.set_residual(integral(dot(grad(a), grad(v)) + 3 * dot(grad(b), grad(w)) - exp(y) * v) +
                         integral(((2 + a * a) * (a - b) + flux / 50) * (v - w), "joint"));
    problem.add_dirichlet(a, "left", 0);
    problem.add_dirichlet(b, "right", 0);
    problem.add_goal("J", integral(y * flux * (seed == 3 ? flux : a), "joint"));
    Solved solved(problem, with_random_degrees(*random_forest(mesh, random, 3), random, 2), 1,
                  random, 0.02);
    expect_identity(solved);
  }
}

TEST(Identity, HoldsWithActiveConstraints) {
  Random random(7);
  const Mesh mesh = twisted_square(random);
  Problem problem(mesh);
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dot(grad(u), grad(v)) - 4 * v));
  problem.add_dirichlet(u, "west", 0);
  // The penalties are 1 until a run sets them, so these factors make them stiff.
  const Expression inside = problem.add_constraint("inside", 30 * u <= 15);
  const Expression end = problem.add_constraint("end", 10 * u <= 3 + 4 * symbols::y, {"east"});
  problem.add_goal("J", integral(u * u) + integral(inside * symbols::x));
  problem.add_goal("force", integral(end, "east"));
  Solved solved(problem, with_random_degrees(*random_forest(mesh, random, 2), random, 2), 1, random,
                0.02);
  EXPECT_GT(std::ranges::min(solved.enriched.functionals), 1e-3);
  expect_identity(solved);
}

TEST(Identity, HoldsOnACurvedSlipWallAndWithATiedNumber) {
  using namespace symbols;
  Random random(5);
  const Mesh ring = Mesh::read_gmsh(source_folder / "apps/problems/annulus.msh")
                        .set_circle("inner", {0, 0}, 1)
                        .set_circle("outer", {0, 0}, 2);
  Problem problem(ring);
  const auto [u, v] = problem.add_field("u", {.vector = true});
  const auto [level, w] = problem.add_number("level");
  problem.set_residual(integral((1 + dot(u, u)) * inner(grad(u), grad(v)) - sin(x + y) * v[1]) +
                       (level - 0.1) * w);
  problem.add_dirichlet(dot(u, normal), "outer", x / 20);
  problem.add_dirichlet(u, "inner", stack(level, 0));
  problem.add_goal("J", integral(u[1] * exp(x)) + level * level);
  Solved solved(problem, with_random_degrees(*random_forest(ring, random, 1), random, 2), 1, random,
                0.02);
  expect_identity(solved);
}

TEST(Identity, FailsForAWrongEnrichedAdjoint) {
  Solved solved = solved_p_laplacian(1, 3, 0.1, sin(5 * symbols::x));
  for (double& entry : solved.enriched.z) entry *= 1.1;
  EXPECT_GT(std::abs(solved.estimate().identity_defect), 1e-3 * std::abs(solved.estimate().eta()));
}

TEST(IterationError, IsTheGoalsDerivativeAlongTheNextUpdate) {
  Solved solved = solved_p_laplacian(4, 3, 0.1);
  PrimalAdjointPair& base = solved.base;
  DiscreteEquation system(solved.model.equation, solved.discretisation.integrator(), *base.space,
                          Solver::umfpack);
  const Vector derivative = solved.discretisation.goal_derivative(solved.factors, base);
  system.linearise(base.u);
  system.solve_adjoint(derivative, 1e-14, base.z);
  const double along_update =
      -dot_product(system.solve_linearised(system.residual(base.u), 1e-14), derivative);
  EXPECT_NEAR(solved.estimate().eta_k / along_update, 1, 1e-10);
}

// The goal is linear, so L''' = -A'''(e, e, e, z + s e*) - 3 A''(e, e, e*).
TEST(Remainder, IsThePapersIntegralOfThirdDerivatives) {
  for (const double p : {1.5, 3., 5.}) {
    Solved solved = solved_p_laplacian(2, p, 0.3);
    const Form second =
        solved.model.equation.residual.derivative(Role::direction).derivative(Role::direction);
    const Form third = second.derivative(Role::direction);
    const QuadratureRule rule = gauss_rule(20);
    double integral = 0;
    for (std::size_t q = 0; q < rule.points.size(); ++q) {
      const double s = rule.points[q];
      const Form terms = third.with(Role::test, [=](int c) {
        return symbol(Role::adjoint, c) + s * e_star_of(c);
      }) + 3 * second.with(Role::test, e_star_of);
      const Form on_path =
          terms.with(Role::unknown, [=](int c) { return symbol(Role::unknown, c) + s * e_of(c); })
              .with(Role::direction, e_of);
      integral -= rule.weights[q] * solved.integrate(on_path) * s * (s - 1) / 2;
    }
    EXPECT_NEAR(solved.estimate().eta_R / integral, 1, 1e-8) << p;
  }
}

// For p = 4, A''(u) = B u, and eta_R = (3 B(u2 + u)(e, e, e*) + B(e)(e, e, z2 + z)) / 24.
TEST(Remainder, IsThePapersClosedFormForPEqualToFour) {
  Solved solved = solved_p_laplacian(3, 4, 1e-10);
  const auto gradient = [](Role role) { return grad(to_expression(symbol(role, 0))); };
  const Expression u = gradient(Role::unknown);
  const Expression z = gradient(Role::adjoint);
  const Expression u2 = gradient(Role::enriched_unknown);
  const Expression z2 = gradient(Role::enriched_adjoint);
  const Expression e = u2 - u;
  const auto b = [&](const Expression& at, const Expression& test) {
    return 4 * dot(at, e) * dot(e, test) + 2 * dot(e, e) * dot(at, test);
  };
  const Expression integrand = (3 * b(u2 + u, z2 - z) + b(e, z2 + z)) / 24;
  EXPECT_NEAR(solved.estimate().eta_R / solved.integrate(Form({}, entries_of(integrand)[0])), 1,
              1e-10);
}

TEST(Localisation, AHangingNodeHandsHalfToEachEndAndKeepsNone) {
  const auto forest = std::make_shared<Forest>(
      Forest(Mesh::rectangle({0, 0}, {2, 1}, 2, 1).coarse()).refined(std::array{0}));
  const Space hats(forest, {hat_component()});
  Vector by_vertex(hats.size());
  std::array<double, 4> shares{0, 0, 0, -8};  // corner 3 of cell 1 is the hanging node (1, 0.5)
  hats.scatter(1, shares.data(), by_vertex);
  EXPECT_THAT(add_to_cells(hats, by_vertex, {0.5, 0, 0.25, 0, 0}), ElementsAre(0.5, 2, 0.25, 2, 4));
}

}  // namespace
}  // namespace pudwr::test
