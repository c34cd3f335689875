#include "dwr/analysis/regularisation_error.hpp"
#include "dwr/driver/composition.hpp"
#include "dwr/level/regularisation_path.hpp"
#include "fem/kernel/interpolation.hpp"
#include "pudwr/solve.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

Problem with_density(const std::function<Expression(Expression)>& density) {
  Problem problem(unit_square(1));
  const auto [u, v] = problem.add_field("u");
  problem.set_energy(integral(density(grad(u)) - u));
  problem.add_dirichlet(u, "left", 0);
  problem.add_goal("J", integral(u));
  return problem;
}

/// The load would lift the right end to 1/2, but it may reach only 1/4.
Problem with_a_stop() {
  Problem problem(unit_square(1));
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dot(grad(u), grad(v)) - v));
  problem.add_dirichlet(u, "left", 0);
  problem.add_constraint("force", u <= 0.25, {"right"});
  problem.add_goal("J", integral(u, "right"));
  return problem;
}

/// The function 7 x on the coarse mesh.
struct Ramp {
  explicit Ramp(const Problem& problem)
      : formulation(formulation_of(problem, {.digits = 4})),
        forest(std::make_shared<Forest>(formulation.model.mesh)),
        space(formulation.model.equation.make_space(forest, 1)),
        u(space.size()) {
    interpolate(7 * symbol(Role::geometry, position_x), {}, space, 0, u, "u");
  }
  Argument argument() const { return {Role::unknown, &space, u}; }

  Formulation formulation;
  std::shared_ptr<const Forest> forest;
  Space space;
  Vector u;
};

TEST(Regularisation, LeavesASmoothEquationAlone) {
  const Ramp ramp(with_density([](const Expression& g) { return dot(g, g); }));
  RegularisationPath path;
  EXPECT_FALSE(path.retreat(ramp.formulation, ramp.argument(), true));
  EXPECT_FALSE(path.now().is_on());
}

TEST(Regularisation, RoundsANormRelativeToItsSize) {
  const Ramp ramp(with_density([](const Expression& g) { return dot(g, g) + norm(g); }));
  RegularisationPath path;
  ASSERT_TRUE(path.retreat(ramp.formulation, ramp.argument(), true));
  // With u as its own test function, the norm's term is 49 over the rounded norm.
  const Form work = ramp.formulation.regularised(path.now())
                        .model.equation.residual.with(Role::test, Role::unknown);
  EXPECT_NEAR(Integrator(ramp.forest, 3).integrate(work, {ramp.argument()}),
              98 + 49 / std::hypot(7, 7 * path.now().parameter) - 3.5, 1e-12);
}

TEST(Regularisation, FallsOnlyWhileItsErrorMattersAndRetreatsAfterAFailure) {
  const Ramp ramp(with_a_stop());
  RegularisationPath path;
  path.advance(ramp.formulation, ramp.forest, {});
  const double first = path.now().parameter;
  ASSERT_GT(first, 0);
  const auto parameter_after = [&](double own_error, double other_errors) {
    LevelRecord record;
    record.regularisation_error = own_error;
    record.violations.resize(1);
    path.note(ramp.formulation, ramp.argument(), record);
    record.forecast = Forecast{.error = record.regularisation_error + other_errors};
    path.advance(ramp.formulation, ramp.forest, {&record, 1});
    return path.now().parameter;
  };
  EXPECT_EQ(parameter_after(1e-3, 1), first);
  EXPECT_DOUBLE_EQ(parameter_after(1, 1e-3), first / 10);
  ASSERT_TRUE(path.retreat(ramp.formulation, ramp.argument(), true));
  EXPECT_DOUBLE_EQ(path.now().parameter, first / std::sqrt(10));
}

TEST(Regularisation, HasItsErrorMeasuredByTheAdjoint) {
  const Ramp ramp(with_a_stop());
  constexpr double penalty = 1000;
  const Formulation formulation = ramp.formulation.regularised({1 / penalty, {1}});
  const Model& model = formulation.model;
  DiscreteProblem problem(model.equation, stated_goals(model.goals, model.equation, *model.mesh),
                          ramp.forest, formulation.quadrature());
  EquationSolver solver(model.equation, problem.integrator(), 2, Solver::automatic);
  PrimalAdjointPair at = solve_primal(problem, solver, nullptr, {.tolerance = 1e-13});
  solve_adjoint(problem, solver, {1}, nullptr, 1e-13, at);
  const double error = at.functionals[0] - 0.25;
  EXPECT_NEAR(error, 0.25 / (1 + penalty), 1e-14);
  EXPECT_NEAR(RegularisationError(formulation, problem, at).of({1}, at.z),
              3 * error * penalty / (1 + penalty), 1e-10);
}

TEST(Regularisation, ByHandNeverMakesALevelRepeatItself) {
  using namespace symbols;
  Problem problem(Mesh::disc({0, 0}, 1));
  const auto [u, v] = problem.add_field("u");
  const Expression d = (u - 1 + sqrt(x * x + y * y)) / 1e-8;
  problem.set_residual(integral(dot(grad(u), grad(v)) - 5 * v + (d + sqrt(d * d + 4)) / 2 * v));
  problem.add_dirichlet(u, "boundary", 0);
  problem.add_goal("torque", integral(u));
  problem.add_goal("centre", at(u, 0, 0));
  const std::vector<Level> levels = solve(problem, {.max_levels = 3, .digits = 5}).levels;
  EXPECT_LT(levels[0].dofs, levels[1].dofs);
  EXPECT_LT(levels[1].dofs, levels[2].dofs);
}

}  // namespace
}  // namespace pudwr::test
