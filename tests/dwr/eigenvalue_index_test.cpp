#include "dwr/checks/eigenvalue_index.hpp"

#include <numbers>

#include "dwr/checks/checks.hpp"
#include "dwr/driver/composition.hpp"
#include "dwr/stationary/stationary_solver.hpp"
#include "tests/apps/example.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

/// Resolved modes from the index 1 on, each given as its eigenvalue and its error.
std::vector<EstimatedMode> modes_with(const std::vector<std::array<double, 2>>& values) {
  std::vector<EstimatedMode> modes;
  modes.reserve(values.size());
  for (const auto [eigenvalue, error] : values) {
    modes.push_back({{eigenvalue, {}, static_cast<int>(modes.size()) + 1}, error});
  }
  return modes;
}

TEST(IndexMargin, IsWhatANeighbourCanFallBelowTheEigenvalue) {
  const auto modes = modes_with({{10, 0.01}, {20, 0.01}, {21, 1.5}, {30, 2}});
  EXPECT_THAT(margin_of_index(modes, 1).open, ElementsAre());
  const IndexMargin margin = margin_of_index(modes, 2);
  EXPECT_EQ(margin.possible_change, 0.5);
  EXPECT_TRUE(margin.modes_may_mix);
  EXPECT_THAT(margin.open, ElementsAre(2));
}

TEST(IndexMargin, IsTheWholeGapIfAnotherEigenvalueMayBeNearer) {
  const auto modes = modes_with({{10, 0.25}, {20, 0.25}});
  EXPECT_EQ(margin_of_index(modes, 0, 14.).possible_change, 0);
  EXPECT_EQ(margin_of_index(modes, 0, 14.9).possible_change, 10.25);
}

TEST(IndexMargin, NeedsEveryNeighbourToBeResolved) {
  auto modes = modes_with({{10, 0}, {20, 0}});
  modes[1].unresolved_fraction = 0.2;
  EXPECT_FALSE(margin_of_index(modes, 1).is_resolved);
  EXPECT_FALSE(margin_of_index({}, 1).is_resolved);
}

std::string room_with(const std::string& eigenvalue, const std::string& rest = "") {
  return "[fields]\np = scalar, test q\nlam = eigenvalue(" + eigenvalue +
         ")\n[equation]\nresidual = integral(dot(grad(p), grad(q)) - lam*p*q)\n"
         "[goals]\nk2 = lam\n[mesh]\nrectangle = 0, 0, 6, 4.1\n" +
         rest;
}

double eigenvalue_of_room(int index) {
  Vector all;
  for (int m = 0; m < 20; ++m) {
    for (int n = 0; n < 20; ++n) {
      all.push_back(std::pow(std::numbers::pi * std::hypot(m / 6., n / 4.1), 2));
    }
  }
  std::ranges::sort(all);
  return all[index - 1];
}

TEST(EigenvalueIndex, WithholdsTheBarAndMarksCellsOnlyOnACoarseMesh) {
  const auto findings_with = [](const std::string& cells) {
    const Options options{.degree = 3};
    const StationaryGrid grid =
        first_stationary_grid(formulation_of(parse(room_with("7", cells)).problem, options));
    const auto level = StationarySolver(options).solve(grid, nullptr, {});
    Findings findings;
    check_eigenvalue_index({*level, nullptr}, findings);
    return findings;
  };
  const Findings coarse = findings_with("cells = 1, 1");
  EXPECT_TRUE(coarse.has(Finding::Kind::no_bar));
  EXPECT_GT(coarse.by_cell(Finding::Kind::discretisation, 1)[0], 0);
  EXPECT_TRUE(findings_with("cells = 6, 4").all.empty());
}

TEST(EigenvalueIndex, IsRightForAHighModeFromOneCell) {
  const Result result = solve(parse(room_with("24")).problem, {.digits = 5});
  const GoalValue& goal = result.levels.back().goals[0];
  EXPECT_TRUE(result.tolerance_met);
  EXPECT_NEAR(goal.enriched, eigenvalue_of_room(24), goal.error_bar.value_or(0));
}

// The cuts of the second level leave fewer unknowns than the index.
TEST(EigenvalueIndex, KeepsRoomForItsModesAfterACut) {
  const std::string strip =
      changed(room_with("49", "[dirichlet]\np on boundary = 0"), "6, 4.1", "1, 0.304728920363806");
  const Result result = solve(parse(strip).problem, {.digits = 3});
  Vector all;
  for (int m = 1; m < 30; ++m) {
    for (int n = 1; n < 10; ++n) {
      all.push_back(std::pow(std::numbers::pi * std::hypot(m, n / 0.304728920363806), 2));
    }
  }
  std::ranges::sort(all);
  const GoalValue& goal = result.levels.back().goals[0];
  EXPECT_NEAR(goal.enriched, all[48], goal.error_bar.value_or(0));
}

TEST(EigenvalueRange, ReportsEachGoalForEachModeAndKeepsTheModes) {
  const Problem problem = parse(room_with("2 to 2 + 3", "[reference]\nk2_3 = 0.587")).problem;
  EXPECT_THAT(problem.goal_names(), ElementsAre("k2_2", "k2_3", "k2_4", "k2_5"));
  Computation computation(problem, {.digits = 6});
  const Result result = solve(computation);
  EXPECT_TRUE(result.tolerance_met);
  for (int index = 2; index <= 5; ++index) {
    const GoalValue& goal = result.levels.back().goals[index - 2];
    EXPECT_NEAR(goal.enriched, eigenvalue_of_room(index), goal.error_bar.value_or(0));
    EXPECT_EQ(goal.reference.has_value(), index == 3);
  }
  EXPECT_THAT(computation.mode_numbers(), ElementsAre(2, 3, 4, 5));
  EXPECT_THAT(computation.frame_times(), ElementsAre(2, 3, 4, 5));
}

TEST(EigenvalueRange, AZeroEigenvalueHasABarAboveItsRoundOff) {
  Problem problem(Mesh::rectangle({0, 0}, {2, 0.14}));
  const auto [u, v] = problem.add_field("u");
  const Expression lambda = problem.add_eigenvalues("lambda", 1, 3);
  problem.set_residual(integral(dot(grad(u), grad(v)) - lambda * u * v));
  problem.add_goal("value", lambda);
  const Result result = solve(problem, {.digits = 6});
  EXPECT_TRUE(result.tolerance_met);
  const GoalValue& zero = result.levels.back().goals[0];
  EXPECT_LT(100 * std::abs(zero.enriched), zero.error_bar.value_or(0));
}

TEST(EigenvalueRange, MustRiseFromOne) {
  EXPECT_ERROR(InputError, parse(room_with("5 to 2")), "a range of eigenvalues");
  EXPECT_ERROR(InputError, parse(room_with("1 to 2", "[reference]\nk2 = 1")), "k2_1");
}

}  // namespace
}  // namespace pudwr::test
