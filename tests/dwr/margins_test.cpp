// A goal that makes a choice has a bar only once the choice has a margin.
#include "dwr/analysis/margins.hpp"

#include "dwr/time/competing_instants.hpp"
#include "dwr/time/course.hpp"
#include "fem/form/tensor.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

using GoalOf = std::function<Expression(const Expression&)>;

/// u = exp(-x/depth), which one cell gets wrong by a factor of a thousand.
Problem heated_skin(const GoalOf& goal, double offset) {
  constexpr double depth = 1e-4;
  Problem problem(unit_square(1));
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(depth * depth * dot(grad(u), grad(v)) + (u - offset) * v) -
                       integral(depth * v, "left"));
  problem.add_goal("J", goal(u - offset));
  return problem;
}

void expect_true_bar(const Problem& problem, const Options& options, double truth) {
  const Level level = solve(problem, options).levels.back();
  EXPECT_EQ(level.ending, Ending::accurate);
  EXPECT_LE(std::abs(level.goals[0].enriched - truth),
            level.goals[0].error_bar.value_or(-1) + 1e-14 * truth);
}

TEST(Margins, AThresholdThatNoCoarseSolutionReachesIsFound) {
  const std::vector<std::pair<GoalOf, double>> goals{
      {[](auto u) { return integral(where(u > 0.9, 1, 0), "bottom"); }, -1e-4 * std::log(0.9)},
      {[](auto u) { return at(max(0, u - 0.9), 0, 0.3); }, 0.1},
      {[](auto u) { return max(0, at(u, 0, 0.3) - 0.9); }, 0.1},
      {[](auto u) { return at(1 + tanh(1e3 * (u - 0.9)), 0, 0.3); }, 2}};
  for (const auto& [goal, truth] : goals) {
    for (const double offset : {0., 1.}) {
      expect_true_bar(heated_skin(goal, offset), {.digits = 2}, truth);
    }
  }
}

TEST(Margins, AThresholdThatIsSurelyMissedGivesZero) {
  const Problem problem =
      heated_skin([](auto u) { return integral(where(u > 1.1, 1, 0), "bottom"); }, 0);
  const Level level = solve(problem, {.digits = 3}).levels.back();
  EXPECT_EQ(level.goals[0].error_bar, 0);
  EXPECT_GT(level.level, 1);
}

TEST(Margins, AChoiceAmongFunctionalsIsOpenWithinTheirErrors) {
  const ScalarProblem stated(unit_square(1), poisson);
  const SymbolicExpression mean = entries_of(integral(stated.field.unknown))[0];
  const SymbolicExpression excess = entries_of(max(0, integral(stated.field.unknown) - 1))[0];
  const auto error_for = [&](double worse, double relative_change) {
    return error_by_choices_in(excess, {mean}, {{0.9}, {worse}, {0}, relative_change});
  };
  EXPECT_EQ(error_for(0.89, 1e-4), 0);
  EXPECT_GE(error_for(0.8, 1e-4), 0.1);
  EXPECT_GT(error_for(0.89, 0.04), 0);
  EXPECT_GT(error_for(0.9 - 1e-9, 0.3), 0);
}

TEST(Margins, AMaximumFindsANarrowPeakInTheField) {
  for (const double width : {1e-2, 1e-4}) {
    Problem problem(unit_square(1));
    const auto [u, v] = problem.add_field("u");
    problem.set_residual(integral(dot(grad(u), grad(v))));
    problem.add_dirichlet(u, "left", 0);
    problem.add_dirichlet(u, "right", 1);
    problem.add_goal("J", maximum(max(u, 10 * exp(-pow((u - 0.37) / width, 2)))));
    expect_true_bar(problem, {.digits = 6}, 10);
  }
}

// The flux through the bottom contradicts the constant on the left. So u rises
// from the corner like -x log x, to 1 + exp(-1 - slope) in a spot of that size.
TEST(Margins, AMaximumBesideADirichletCornerIsFound) {
  constexpr double slope = 7;
  Problem problem(unit_square(1));
  const auto [u, v] = problem.add_field("u");
  const auto &x = symbols::x, &y = symbols::y;
  const Expression exact = 1 - slope * x - x * log(x * x + y * y) / 2 - y * atan2(x, y);
  problem.set_residual(integral(dot(grad(u), grad(v))) -
                       integral(std::numbers::pi / 2 * v, "bottom"));
  problem.add_dirichlet(u, "left", 1);
  for (const char* side : {"right", "top"}) problem.add_dirichlet(u, side, exact);
  problem.add_goal("J", maximum(u));
  expect_true_bar(problem, {.digits = 4}, 1 + std::exp(-1 - slope));
}

// The solution is u = x, and each band or spot lies between all samples of the first mesh.
TEST(Margins, ANarrowBandOrSpotInTheFieldCountsInTheBar) {
  const auto spot = [](const Expression& u) {
    return exp(-1e6 * (pow(u - 0.37, 2) + pow(symbols::y - 0.61, 2)));
  };
  const auto ridge = [](const Expression& e) { return exp(-1e6 * pow(e - 0.37, 2)); };
  const double ridge_area = std::sqrt(std::numbers::pi) * 1e-3;
  const std::vector<std::pair<GoalOf, double>> goals{
      {[](auto u) { return integral(where(abs(u - 0.37) < 1e-4, 1, 0)); }, 2e-4},
      {[](auto u) { return integral(where(pow(u - 0.37, 2) < 1e-6, 1, 0)); }, 2e-3},
      {[](auto u) { return integral(where(sqrt(pow(u - 0.37, 2)) < 1e-3, 1, 0)); }, 2e-3},
      {[&](auto u) { return integral(where(ridge(u) > std::exp(-1), 1, 0)); }, 2e-3},
      {[&](auto u) { return integral(where(u > 0.2, ridge(u), 0)); }, ridge_area},
      {[&](auto u) { return integral(where(u > 0.2, ridge(symbols::y), 0)); }, 0.8 * ridge_area},
      {[&](auto u) { return integral(spot(u)); }, std::numbers::pi * 1e-6},
      {[&](auto u) { return maximum(max(u, 5 * spot(u))); }, 5}};
  for (const auto& [goal, truth] : goals) {
    Problem problem(unit_square(2));
    const auto [u, v] = problem.add_field("u");
    problem.set_residual(integral(dot(grad(u), grad(v))));
    for (const char* side : {"left", "right"}) problem.add_dirichlet(u, side, symbols::x);
    problem.add_goal("J", goal(u));
    const GoalValue found = solve(problem, {.max_levels = 1, .digits = 3}).levels.back().goals[0];
    EXPECT_LE(std::abs(found.enriched - truth), found.error_bar.value_or(HUGE_VAL)) << truth;
  }
}

TEST(Margins, ACrossingWithinItsErrorMayComeLater) {
  const std::vector<Step> steps{{0, 1}, {1, 1}, {2, 1}, {3, 1}};
  const Event crossing{.value = 1, .time = 1, .weight = -1, .margin = 0.01};
  const Vector enriched{0, -0.01, -0.01, 1};
  EXPECT_EQ(competing_instants_of(crossing, true, steps, enriched, enriched).error, 0);
  EXPECT_EQ(competing_instants_of(crossing, true, steps, {0, -0.1, -0.1, 0.9}, enriched).error, 3);
}

TEST(Margins, AJumpOverTheThresholdCountsOnlyIfTheSpacesAgree) {
  const std::vector<Step> steps{{0, 1, true}, {1, 1}, {2, 1}};
  const Event jump{.value = 0, .time = 0, .weight = 0, .margin = 100};
  const Vector enriched{1, 2, 3};
  EXPECT_EQ(competing_instants_of(jump, true, steps, enriched, enriched).error, 0);
  EXPECT_GE(competing_instants_of(jump, true, steps, {0.7, 2, 3}, enriched).error, 1);
}

TEST(Margins, ACrossingFarFromTheEndOfItsStepCountsThatDistance) {
  const std::vector<Step> steps{{0, 1}, {1, 1}, {2, 1}, {3, 1}};
  const Event crossing{.value = 1.25, .time = 1.25, .weight = -1, .margin = 0.01};
  const Vector enriched{-0.25, 0.75, 1.75, 2.75};
  EXPECT_GE(competing_instants_of(crossing, true, steps, enriched, enriched).error, 0.25);
}

TEST(Course, ACrossingJustInsideALongStepIsReadOffTheStepBefore) {
  const Course before{{0, 1}, {0, 1}, {-1.2, -0.2}};
  const Course steep{{1, 100}, {0, 1}, {-0.2, 1000}};
  EXPECT_NEAR(first_crossing(steep, 1, std::nullopt).time, 1.02, 1e-4);
  const Crossing crossing = first_crossing(steep, 1, before);
  EXPECT_NEAR(crossing.time, 1.2, 1e-12);
  EXPECT_NEAR(crossing.weight, -1, 1e-12);
  const Course far_below{{0, 1}, {0, 1}, {-3, -2}};
  EXPECT_NEAR(first_crossing(steep, 1, far_below).time, 3, 1e-12);
}

TEST(SharedErrors, NarrowDirichletDataCountWhereTheAdjointHardlySeesThem) {
  const Expression data = symbols::x + 0.3 * exp(-pow((symbols::x - 0.45) / 0.02, 2));
  const auto answer = [&](const GoalOf& goal, int digits) {
    Problem problem(unit_square(1));
    const auto [u, v] = problem.add_field("u");
    problem.set_residual(integral(dot(grad(u), grad(v))));
    problem.add_dirichlet(u, "boundary", data);
    problem.add_goal("J", goal(u));
    return solve(problem, {.digits = digits}).levels.back().goals[0];
  };
  const GoalOf energy = [](auto u) { return integral(dot(grad(u), grad(u))); };
  const GoalValue rough = answer(energy, 2);
  EXPECT_LE(std::abs(rough.enriched - answer(energy, 5).enriched), rough.error_bar.value_or(-1));
  const GoalValue on_wall = answer([](auto u) { return at(u, 0.37, 1); }, 4);
  EXPECT_LE(std::abs(on_wall.enriched - 0.37 - 0.3 * std::exp(-16.)),
            on_wall.error_bar.value_or(-1));
}

// With these widths, neighbouring degrees agree by chance on the few cells of an early level.
TEST(ReferenceSolve, IsNotMisledWhereTheSolutionVariesInOneDirection) {
  const auto check = [](double centre, double width, double load, int digits, const GoalOf& goal,
                        double place) {
    Problem problem(unit_square(1));
    const auto [u, v] = problem.add_field("u");
    const Expression source = load + exp(-pow((symbols::x - centre) / width, 2)) / width;
    problem.set_residual(integral(dot(grad(u), grad(v)) - source * v));
    for (const char* side : {"left", "right"}) problem.add_dirichlet(u, side, symbols::x);
    problem.add_goal("J", goal(u - symbols::x) + 1);
    const auto twice_integrated = [&](double x) {
      const double s = (x - centre) / width;
      return load * x * x / 2 +
             width / 2 * (std::sqrt(std::numbers::pi) * s * std::erf(s) + std::exp(-s * s));
    };
    expect_true_bar(
        problem, {.digits = digits},
        1 + std::lerp(twice_integrated(0), twice_integrated(1), place) - twice_integrated(place));
  };
  check(
      0.274, 0.0434, 1, 2, [](auto u) { return at(u, 0.388, 0.12); }, 0.388);
  check(
      0.315, 0.1002, 0, 3, [](auto u) { return maximum(u); }, 0.349131);
}

TEST(SharedErrors, ArtificialDiffusionCountsInTheBar) {
  const ScalarProblem stated(
      unit_square(4), [](auto u, auto v) { return (1 + cell_size()) * dot(grad(u), grad(v)) - v; });
  const GoalValue goal =
      solve(stated.problem, {.max_levels = 2, .digits = 3}).levels.back().goals[0];
  EXPECT_LE(std::abs(goal.enriched - 0.0351442537387884), goal.error_bar.value_or(-1));
}

}  // namespace
}  // namespace pudwr::test
