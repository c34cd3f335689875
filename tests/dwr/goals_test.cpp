#include "dwr/symbolic/goals.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

TEST(CombinedGoal, ErrorsOfOppositeSignAddUp) {
  const Vector sizes{2, 10};
  const Vector differences{0.1, -0.2};

  for (const auto& [weighting, expected] : {std::pair{Weighting::relative, 0.05 + 3 * 0.02},
                                            {Weighting::absolute, 0.1 + 3 * 0.2},
                                            {Weighting::squares, 0.05 * 0.05 + 3 * 0.02 * 0.02}}) {
    const CombinedGoal goal({1, 3}, weighting, differences, sizes);
    EXPECT_NEAR(dot_product(goal.factors(), differences), expected, 1e-14);
    EXPECT_NEAR(goal.error(differences), expected, 1e-14);
  }
}

TEST(CombinedGoal, OneGoalStaysAbsoluteAndSigned) {
  EXPECT_THAT(CombinedGoal({5}, Weighting::relative, {-0.1}, {2}).factors(), ElementsAre(1));
}

TEST(Goals, ThoseThatAreOrTendToZeroDoNotKeepARunFromEnding) {
  using namespace symbols;
  const Expression solution = x * (1 - x) * y * (1 - y) * exp(x);
  ScalarProblem stated(unit_square(2), [&](auto u, auto v) {
    return dot(grad(u), grad(v)) + div(grad(solution)) * v;
  });
  const Expression u = stated.field.unknown;
  stated.problem.add_goal("is zero", at(u, 0, 0.5));
  stated.problem.add_goal("zero by symmetry", integral(u * (y - 0.5)));
  stated.problem.add_goal("tends to zero", integral(u - solution));
  const Result result = solve(stated.problem, {.tolerance = 3e-3, .max_dofs = 2e4});
  EXPECT_TRUE(result.tolerance_met);
  for (const GoalValue& goal : result.levels.back().goals) {
    EXPECT_EQ(goal.near_zero, goal.name != "J") << goal.name;
  }
}

TEST(Goals, ASquaredErrorIsNotWeightedByItsVanishingSlope) {
  const Expression solution = 3 + symbols::x * symbols::x;
  ScalarProblem stated(
      unit_square(2), [](auto u, auto v) { return dot(grad(u), grad(v)) + 2 * v; }, solution);
  stated.problem.add_goal("squared error", integral(pow(stated.field.unknown - solution, 2)));
  EXPECT_TRUE(solve(stated.problem, {.tolerance = 1e-3, .max_dofs = 5000}).tolerance_met);
}

TEST(Goals, RelativeErrorsDoNotDependOnTheUnits) {
  const auto run_with_load = [](double load) {
    ScalarProblem stated(unit_square(1),
                         [=](auto u, auto v) { return dot(grad(u), grad(v)) - load * v; });
    stated.problem.add_goal("peak", at(stated.field.unknown, 0.3, 0.4));
    return solve(stated.problem, {.tolerance = 0.02}).levels.back();
  };
  const Level large = run_with_load(1);
  const Level small = run_with_load(1. / (1 << 20));
  EXPECT_EQ(small.dofs, large.dofs);
  EXPECT_NEAR(small.eta / large.eta, 1, 1e-6);
}

TEST(Goals, PointsMayLieAnywhere) {
  using namespace symbols;
  const ScalarProblem stated(
      unit_square(2), [](auto u, auto v) { return dot(grad(u), grad(v)); }, 1 + 2 * x + 3 * x * y);
  Computation computation(stated.problem);
  computation.solve_and_estimate();
  computation.refine(std::array<std::size_t, 1>{0});
  computation.solve_and_estimate();
  for (const auto& [px, py] :
       {Point{0.31, 0.77}, {0.5, 0.1}, {0.5, 0.25}, {0.5, 0.5}, {1, 0.3}, {0, 0}}) {
    EXPECT_NEAR(computation.evaluate(at(stated.field.unknown, px, py)), 1 + 2 * px + 3 * px * py,
                1e-12);
    EXPECT_NEAR(computation.evaluate(at(grad(stated.field.unknown)[0], px, py)), 2 + 3 * py, 1e-11);
  }
  EXPECT_ERROR(InputError, computation.evaluate(at(stated.field.unknown, 1.5, 0.5)), "(1.5, 0.5)");
}

TEST(Goals, AReactionIsTheFluxThroughItsPartAlone) {
  using namespace symbols;
  const ScalarProblem stated(
      unit_square(3), [](auto u, auto v) { return 2 * dot(grad(u), grad(v)); },
      x * x - y * y + x * y);
  Computation computation(stated.problem);
  computation.solve_and_estimate();
  EXPECT_NEAR(computation.evaluate(reaction(stated.field.unknown, "right")), 2 * 2.5, 1e-11);
  EXPECT_NEAR(computation.evaluate(reaction(stated.field.unknown, "boundary")), 0, 1e-11);
}

}  // namespace
}  // namespace pudwr::test
