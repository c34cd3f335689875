#include "dwr/stationary/norm_rounding.hpp"
#include "fem/kernel/interpolation.hpp"
#include "fem/statement/model.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

Model model_with(const std::function<Expression(Expression)>& density) {
  Problem problem(unit_square(1));
  const auto [u, v] = problem.add_field("u");
  problem.set_energy(integral(density(grad(u)) - u));
  problem.add_dirichlet(u, "left", 0);
  problem.add_goal("J", integral(u));
  return completed(problem.model());
}

TEST(NormRegularisation, LeavesAnEquationWithoutANormAlone) {
  EXPECT_FALSE(NormRegularisation(1e-3).widen(
      model_with([](const Expression& g) { return dot(g, g); }).equation));
}

TEST(NormRegularisation, ShrinksWithTheSizeOfTheNormUntilItGivesABar) {
  const Model model = model_with([](const Expression& g) { return dot(g, g) + norm(g); });
  NormRegularisation rounding(1e-3);
  ASSERT_TRUE(rounding.widen(model.equation));
  const auto forest = std::make_shared<Forest>(model.mesh);
  DiscreteProblem problem(model.equation, stated_goals(model.goals, model.equation, *model.mesh),
                          forest, gauss_quadrature(3));
  const auto space = std::make_shared<Space>(model.equation.make_space(forest, 1));
  PrimalAdjointPair at{space, Vector(space->size()), {}, {}};
  interpolate(7 * symbol(Role::geometry, position_x), {}, *space, 0, at.u, "u");
  for (int level = 0; level < 4; ++level) {
    EXPECT_TRUE(rounding.is_provisional());
    rounding.narrow(problem, at);
  }
  EXPECT_FALSE(rounding.is_provisional());
  const double eps = 7 * 0.5 / 625;
  EXPECT_NEAR(rounding.squares()[0], eps * eps, 1e-15);

  // With u as its own test function, the norm's term is 49 over the rounded norm.
  const Form work = rounding.applied_to(model.equation).residual.with(Role::test, Role::unknown);
  EXPECT_NEAR(problem.integrator().integrate(work, {{Role::unknown, space.get(), at.u}}),
              98 + 49 / std::hypot(7, eps) - 3.5, 1e-12);
}

}  // namespace
}  // namespace pudwr::test
