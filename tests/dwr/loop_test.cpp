#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

Problem papers_first_example() {
  using namespace symbols;
  const Expression f = -div(p_flux(sqrt(x * x + y * y) * (x * x - 1) * (y * y - 1), 4));
  Problem problem(Mesh::rectangle({-1, -1}, {1, 1}, 2, 2));
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dot(p_flux(u, 4), grad(v)) - f * v));
  problem.add_dirichlet(u, "boundary", 0);
  problem.add_goal("J", at(u, 0, 0));
  return problem;
}

TEST(Loop, TheFirstLevelAgreesWithTheBaseline) {
  const Level level = Computation(papers_first_example()).solve_and_estimate();
  EXPECT_EQ(level.dofs, 9);
  EXPECT_NEAR(level.goals[0].value, 0.95225969, 1e-8);
  EXPECT_NEAR(level.goals[0].enriched, 0.23523944, 1e-8);
  EXPECT_NEAR(level.eta_primal, -0.49087561, 1e-8);
  EXPECT_NEAR(level.eta_adjoint, 0.03982059, 1e-8);
  EXPECT_NEAR(level.eta_R, -0.49149274, 1e-8);
}

TEST(Loop, StopsAtOnceIfTheBaseSpaceIsExact) {
  for (const Expression& data : {Expression(0), 1 + 2 * symbols::x + 3 * symbols::y}) {
    const Result result =
        solve(ScalarProblem(
                  unit_square(3), [](auto u, auto v) { return dot(grad(u), grad(v)); }, data)
                  .problem,
              {.tolerance = 1e-10});
    EXPECT_TRUE(result.tolerance_met);
    EXPECT_EQ(result.levels.size(), 1);
  }
}

TEST(Loop, AnEtaThatCancelsDoesNotEndASafeRun) {
  // The load is odd on each half of the first cells, so neither space sees it.
  const Expression load = sin(8 * std::acos(-1.) * symbols::x);
  const ScalarProblem stated(unit_square(1),
                             [&](auto u, auto v) { return dot(grad(u), grad(v)) - load * v; });
  Problem problem = stated.problem;
  problem.add_goal("work", integral(load * stated.field.unknown));
  const Options options{.tolerance = 1e-4, .max_levels = 1, .weighting = Weighting::absolute};
  Options paper = options;
  paper.stop = Stop::paper;
  EXPECT_TRUE(solve(problem, paper).tolerance_met);
  EXPECT_FALSE(solve(problem, options).tolerance_met);
}

TEST(Loop, ALoadThatCancelsOnTheFirstMeshIsSolved) {
  const Expression load = sin(2 * std::numbers::pi * symbols::x);
  ScalarProblem stated(unit_square(1), [&](auto u, auto v) {
    return (1 + u * u) * dot(grad(u), grad(v)) - load * v;
  });
  stated.problem.add_goal("work", integral(load * stated.field.unknown));
  EXPECT_TRUE(
      solve(stated.problem, {.tolerance = 1e-3, .weighting = Weighting::absolute}).tolerance_met);
}

Expression laplace(const Expression& u, const Expression& v) { return dot(grad(u), grad(v)); }

void expect_answer(const Problem& problem, double exact) {
  const Result result =
      solve(problem, {.tolerance = 1e-3, .max_dofs = 2e4, .weighting = Weighting::absolute});
  EXPECT_TRUE(result.tolerance_met);
  EXPECT_NEAR(result.levels.back().goals.back().value, exact, 1e-3);
}

TEST(Loop, RefinesForTheQuadratureOfAGoal) {
  using namespace symbols;
  const double pi = std::acos(-1.);
  const Expression r2 = pow(x - 0.4, 2) + pow(y - 0.4, 2);
  for (const Expression& sensor : {where(r2 < 0.01, 1, 0), exp(-r2 / 1e-3) * 10}) {
    for (const bool with_field : {true, false}) {
      ScalarProblem stated(unit_square(4), laplace, Expression(1));
      stated.problem.add_goal("sensor",
                              integral(with_field ? sensor * stated.field.unknown : sensor));
      expect_answer(stated.problem, 0.01 * pi);
    }
  }
}

TEST(Loop, DoesNotStopWhileTheNodesMissTheDirichletData) {
  using namespace symbols;
  for (const auto& [data, mean] : {std::pair{pow(sin(16 * std::acos(-1.) * x), 2), 0.5},
                                   {where(0.26 < x && x < 0.37, 1, 0), 0.11}}) {
    ScalarProblem stated(unit_square(4), laplace, std::nullopt);
    stated.problem.add_dirichlet(stated.field.unknown, "top", data);
    expect_answer(stated.problem, mean);
  }
}

TEST(Loop, TheBalancedRuleIsNotFooledByADegenerateJacobian) {
  ScalarProblem stated(
      unit_square(4),
      [](auto u, auto v) { return pow(norm(grad(u)), -0.8) * dot(grad(u), grad(v)) - v; },
      std::nullopt);
  for (const char* side : {"left", "right"}) {
    stated.problem.add_dirichlet(stated.field.unknown, side, 0);
  }
  stated.problem.add_goal("middle", at(stated.field.unknown, 0.5, 0.5));
  const Result result = solve(
      stated.problem, {.tolerance = 1e-4, .max_dofs = 5000, .weighting = Weighting::absolute});
  EXPECT_TRUE(result.tolerance_met);
  EXPECT_NEAR(result.levels.back().goals.back().value, std::pow(0.5, 6) / 6, 1e-4);
}

TEST(Loop, KnowsASaddleOfTheEnergyFromAMinimum) {
  const auto is_unstable = [](double sign, double growth) {
    ScalarProblem stated(unit_square(4), [=](auto u, auto v) {
      return sign * (laplace(u, v) - growth * (u - u * u * u) * v);
    });
    stated.problem.set_initial(stated.field.unknown, 0);  // without a guess, a saddle is left
    return Computation(stated.problem).solve_and_estimate().unstable;
  };
  EXPECT_FALSE(is_unstable(1, 19));  // the first eigenvalue is 19.7
  EXPECT_FALSE(is_unstable(-1, 19));
  EXPECT_TRUE(is_unstable(1, 21));
  EXPECT_TRUE(is_unstable(1, 1e4));
}

TEST(Loop, EndsAfterTheFirstLevelThatReachesALimit) {
  const Result result = solve(papers_first_example(), {.tolerance = 0, .max_dofs = 100});
  EXPECT_FALSE(result.tolerance_met);
  EXPECT_GE(result.levels.back().dofs, 100);
  EXPECT_LT(result.levels.rbegin()[1].dofs, 100);
  EXPECT_EQ(solve(papers_first_example(), {.max_levels = 3, .marking = Marking::uniform})
                .levels.back()
                .dofs,
            81);
}

TEST(Loop, NeitherThreadsNorReferenceValuesChangeAResult) {
  const AlwaysThreaded threaded;
  Problem misled = papers_first_example();
  misled.set_reference("J", 42);
  const Level a =
      solve(papers_first_example(), {.max_dofs = 2500, .marking = Marking::doerfler, .threads = 1})
          .levels.back();
  const Level b =
      solve(misled, {.max_dofs = 2500, .marking = Marking::doerfler, .threads = 3}).levels.back();
  EXPECT_EQ(a.dofs, b.dofs);
  EXPECT_EQ(a.eta, b.eta);
  EXPECT_EQ(a.goals[0].enriched, b.goals[0].enriched);
  EXPECT_EQ(a.goals[0].error_bar, b.goals[0].error_bar);
}

TEST(Library, TakesACoefficientAsAFunction) {
  const auto goal_with = [](const Expression& k) {
    return Computation(ScalarProblem(unit_square(3),
                                     [&](auto u, auto v) { return k * dot(grad(u), grad(v)) - v; })
                           .problem)
        .solve_and_estimate()
        .eta;
  };
  EXPECT_NEAR(goal_with(coefficient([](double x0, double y0) { return 1 + x0 * x0 * y0; })),
              goal_with(1 + symbols::x * symbols::x * symbols::y), 1e-15);
}

TEST(Library, RefusesMisuse) {
  EXPECT_ERROR(InputError, Computation{Problem(unit_square(1))}, "no field");
  EXPECT_ERROR(InputError, Computation(papers_first_example(), {.degree = 5}),
               "degree must be from 1 to 4");
  Computation computation(papers_first_example());
  EXPECT_ERROR(InputError, computation.indicators(), "solve_and_estimate");
  computation.solve_and_estimate();
  EXPECT_ERROR(InputError, computation.refine(std::array<std::size_t, 1>{4}), "does not exist");
}

}  // namespace
}  // namespace pudwr::test
