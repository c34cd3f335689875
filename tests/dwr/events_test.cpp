#include "dwr/time/events.hpp"
#include "pudwr/pudwr.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

/// u = exp(-t) sin(3t) times a bump that peaks at x = 0.5, with the height 1.
Level events_of(const std::function<Expression(const Expression&)>& goal) {
  Problem problem(Mesh::rectangle({0, 0}, {1, 1}));
  problem.set_time(0, 2);
  const auto [u, v] = problem.add_field("u");
  const Expression bump = 4 * symbols::x * (1 - symbols::x);
  const Expression exact = exp(-current_time()) * sin(3 * current_time()) * bump;
  problem.set_residual(integral(dt(dt(u - exact)) * v + dot(grad(u - exact), grad(v))));
  for (const char* side : {"left", "right"}) problem.add_dirichlet(u, side, 0);
  problem.set_initial(dt(u), 3 * bump);
  problem.add_goal("G", goal(u));
  return solve(problem, {.digits = 5}).levels.back();
}

void expect_event(const Level& level, double truth) {
  EXPECT_EQ(level.ending, Ending::accurate);
  EXPECT_LE(std::abs(level.goals[0].enriched - truth), level.goals[0].error_bar.value_or(-1));
  EXPECT_LT(std::abs(level.identity_defect), 1e-9);
}

TEST(Events, ExtremesAndCrossingsHaveTrueBars) {
  const auto course = [](double t) { return std::exp(-t) * std::sin(3 * t); };
  const double peak = std::atan(3) / 3;
  expect_event(events_of([](const Expression& u) { return time_maximum(maximum(u)); }),
               course(peak));
  expect_event(events_of([](const Expression& u) { return time_minimum(at(u, 0.5, 0.5)); }),
               course(peak + std::numbers::pi / 3));
  expect_event(
      events_of([&](const Expression& u) { return first_time(at(u, 0.5, 0.5) < course(1.2)); }),
      1.2);
  expect_event(events_of([](const Expression& u) { return time_integral(maximum(u), 0, 1); }),
               (3 - std::exp(-1) * (std::sin(3) + 3 * std::cos(3))) / 10);
}

TEST(Events, AValueThatJumpsWithDirichletDataDoesNotOvershoot) {
  for (const double start : {-1., 0.04}) {
    Problem problem(Mesh::rectangle({0, 0}, {1, 1}));
    problem.set_time(0, 0.1);
    const auto [u, v] = problem.add_field("u");
    problem.set_residual(integral(dt(u) * v + dot(grad(u), grad(v))));
    problem.add_dirichlet(u, "left", where(current_time() > start, 1, 0));
    problem.add_goal("G", time_maximum(at(u, 0, 0.5)));
    expect_event(solve(problem, {.digits = 5}).levels.back(), 1);
  }
}

// Each term has a kink or a narrow peak where u passes 0.3, between the instants of the first
// steps.
TEST(Events, AKinkOrNarrowPeakBetweenInstantsIsFound) {
  const auto gap = [](const Expression& u) { return at(u, 0.5, 0.5) - 0.3; };
  const auto spike = [](const Expression& e) { return 1 + exp(-1e5 * e * e); };
  expect_event(events_of([&](const Expression& u) { return time_minimum(1 + abs(gap(u))); }), 1);
  expect_event(
      events_of([&](const Expression& u) { return time_minimum(1 + sqrt(gap(u) * gap(u))); }), 1);
  expect_event(events_of([&](const Expression& u) { return time_maximum(spike(gap(u))); }), 2);
  expect_event(
      events_of([&](const Expression& u) { return time_maximum(at(spike(u - 0.3), 0.5, 0.5)); }),
      2);
}

TEST(Events, AValueNearAJumpInDirichletDataRisesInTime) {
  Problem problem(Mesh::rectangle({0, 0}, {1, 1}));
  problem.set_time(0, 0.01);
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dt(u) * v + dot(grad(u), grad(v))));
  problem.add_dirichlet(u, "left", 1);
  problem.add_goal("G", first_time(at(u, 0.02, 0.5) > std::erfc(0.5)));
  expect_event(solve(problem, {.digits = 3}).levels.back(), 0.02 * 0.02);
}

TEST(Events, AConditionThatNeverHoldsEndsTheRun) {
  const Level level =
      events_of([](const Expression& u) { return first_time(at(u, 0.5, 0.5) > 1); });
  EXPECT_EQ(level.ending, Ending::never_holds);
  EXPECT_TRUE(std::isinf(level.goals[0].enriched));
  EXPECT_THAT(level.warnings, testing::Contains(HasSubstr("does not hold up to the end")));
}

TEST(Events, MoveANearEndOfAStepButNoBreak) {
  std::vector<Step> steps{{0, 1, true}, {1, 1}, {2, 1, true}};
  for (const double time : {1.125, 2.125}) end_step_at(steps, time);
  Vector ends;
  for (const Step& step : steps) ends.push_back(step.at(1));
  EXPECT_THAT(ends, ElementsAre(1.125, 2, 2.125, 3));
}

}  // namespace
}  // namespace pudwr::test
