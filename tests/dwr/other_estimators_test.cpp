#include <numeric>

#include "dwr/level/error_weighting.hpp"
#include "dwr/stationary/patch_interpolation.hpp"
#include "fem/form/tensor.hpp"
#include "fem/kernel/interpolation.hpp"
#include "pudwr/pudwr.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

struct SmoothPoisson {
  Problem problem{Mesh::rectangle({0, 0}, {1, 1}, 2, 2)};
  Field field = problem.add_field("u");

  explicit SmoothPoisson(double nonlinearity = 0) {
    const auto& [u, v] = field;
    const Expression exact = exp(symbols::x) * sin(2 * symbols::y);
    const auto flux = [&](const Expression& w) { return (1 + nonlinearity * w * w) * grad(w); };
    problem.set_residual(integral(dot(flux(u), grad(v)) + div(flux(exact)) * v));
    problem.add_dirichlet(u, "boundary", exact);
    problem.add_goal("mean", integral(u));
    problem.set_reference("mean", (std::numbers::e - 1) * (1 - std::cos(2)) / 2);
  }
};

TEST(PatchInterpolants, RecoverAPolynomialOfTheNextDegree) {
  const auto patches = std::make_shared<Forest>(Mesh::rectangle({0, 0}, {1, 2}, 2, 1).coarse());
  const auto forest = std::make_shared<Forest>(patches->refined_everywhere());
  const Equation equation{.fields = {{"u"}}, .component_names = {"u"}};
  for (const int degree : {1, 2, 3}) {
    const SymbolicExpression polynomial =
        entries_of(pow(symbols::x * symbols::y + 0.3, degree + 1))[0];
    const Space base = equation.make_space(forest, degree);
    const Space rich = equation.make_space(forest, degree + 1);
    Vector u(base.size());
    Vector expected(rich.size());
    interpolate(polynomial, {}, base, 0, u, "");
    interpolate(polynomial, {}, rich, 0, expected, "");
    EXPECT_LT(distance(PatchInterpolation(equation, patches, base, degree, rich)(u), expected),
              1e-12);
  }
}

TEST(Recoveries, HaveAnEffectivityNearOneWithoutEnrichedSolves) {
  for (const Recovery recovery : {Recovery::interpolated, Recovery::smart}) {
    const Level last =
        solve(SmoothPoisson(1).problem,
              {.tolerance = 0, .max_levels = 4, .marking = Marking::uniform, .recovery = recovery})
            .levels.back();
    EXPECT_NEAR(last.I_eff.value_or(0), 1, 0.03);
    EXPECT_EQ(last.enriched_newton_steps, 0);
    EXPECT_DOUBLE_EQ(last.goals[0].enriched, last.goals[0].value + last.eta);
    EXPECT_LE(std::abs(last.goals[0].enriched - last.goals[0].reference.value_or(0)),
              last.goals[0].error_bar.value_or(0));
  }
}

TEST(OwnIndicators, SeeTheLevelAndSteerTheMesh) {
  const SmoothPoisson smooth;
  const Expression u = smooth.field.unknown;
  double mean = 0;
  const auto rule = [&](const LevelView& view) {
    mean = sum_of(view.integrals(LevelView::enriched(u)));
    EXPECT_LT(max_norm(view.squared_jumps(stack(symbols::x * symbols::y, u))), 1e-26);
    EXPECT_NEAR(sum_of(view.squared_jumps(stack(where(symbols::x < 0.5, 0, 3), 0))), 18, 1e-12);
    return view.integrals(symbols::x < 0.5 && symbols::y < 0.5);
  };
  const auto first_only = [](std::span<const double> indicators) {
    return mark_doerfler(indicators, 0.1);
  };
  const Level last =
      solve(smooth.problem,
            {.tolerance = 0, .max_levels = 2, .own_indicator = rule, .own_marking = first_only})
          .levels.back();
  EXPECT_NEAR(mean, last.goals[0].enriched, 1e-14);
  EXPECT_EQ(last.cells, 7);
  EXPECT_ERROR(InputError,
               solve(smooth.problem, {.own_indicator = [](const LevelView&) { return Vector{1}; }}),
               "give each cell");
}

// Where the shares have one sign, each localisation adds up to eta_h.
TEST(BuiltInIndicators, AddUpToTheEstimate) {
  Problem problem(Mesh::rectangle({0, 0}, {1, 1}, 8, 1));
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dot(grad(u), grad(v)) - exp(symbols::x) * v));
  problem.add_dirichlet(u, "left", 0);
  problem.add_goal("J", integral(u));
  for (const auto rule : {partition_indicators, jump_indicators, filtered_indicators}) {
    double sum = 0;
    const auto summed = [&](const LevelView& view) {
      sum = sum_of(rule(view));
      return rule(view);
    };
    const Level level = Computation(problem, {.own_indicator = summed}).solve_and_estimate();
    EXPECT_NEAR(sum / level.eta_h, 1, 1e-8);
  }
}

TEST(ErrorWeighting, AFormulaGivesFactorsThatReproduceIt) {
  const std::vector<Goal> goals{{"a", 0}, {"b", 0}};
  const Expression formula =
      sqrt(pow(goal_error("a"), 2) + pow(goal_error("b") / goal_value("b"), 2));
  const CombinedGoal goal = combined_by_formula(goals, formula, {-3, 8}, {1, 2});
  EXPECT_DOUBLE_EQ(goal.error({-3, 8}), 5);
  EXPECT_DOUBLE_EQ(dot_product(goal.factors(), Vector{-3, 8}), 5);
  EXPECT_ERROR(InputError, require_weighting_function(goals, goal_error("a")), "lacks that of 'b'");
  EXPECT_ERROR(InputError, require_weighting_function(goals, formula + 1), "is 0 where");
}

TEST(EnrichedBalance, SavesNewtonSteps) {
  const auto steps = [](double balance) {
    const Level last = solve(SmoothPoisson(5).problem,
                             {.tolerance = 0, .max_levels = 4, .enriched_balance = balance})
                           .levels.back();
    EXPECT_NEAR(last.I_eff.value_or(0), 1, 0.1);
    return last.enriched_newton_steps;
  };
  EXPECT_LT(steps(0.01), steps(0));
}

TEST(Recoveries, SmartSolvesWhereTheInterpolantsArePoor) {
  SmoothPoisson rough;
  rough.problem.add_goal("slope", at(grad(rough.field.unknown)[0], 0.31, 0.42));
  EXPECT_GT(Computation(rough.problem, {.recovery = Recovery::smart})
                .solve_and_estimate()
                .enriched_newton_steps,
            0);
}

}  // namespace
}  // namespace pudwr::test
