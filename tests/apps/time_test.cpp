#include <numbers>

#include "dwr/time/slab_store.hpp"
#include "tests/apps/example.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

/// u' = f - u in every point, so u = exp(-t) if f = 0.
const std::string decay = R"([definitions]
f = 0
[mesh]
rectangle = 0, 0, 1, 1
[time]
end = 2
[fields]
u = scalar, test v
[equation]
residual = integral(dt(u)*v + dot(grad(u), grad(v)) + (u - f)*v)
[initial]
u = 1
[goals]
J = integral(u)
[adapt]
digits = 6
)";

void expect_answer(const std::string& text, double truth) {
  const app::ProblemFile file = parse(text);
  const Result result = solve(file.problem, file.options);
  const GoalValue& goal = result.levels.back().goals[0];
  EXPECT_TRUE(result.tolerance_met);
  EXPECT_NEAR(goal.enriched, truth, goal.error_bar.value_or(0));
  for (const Level& level : result.levels) EXPECT_NEAR(level.identity_defect, 0, 1e-10);
}

TEST(Time, TakesGoalsAtTheEndAtAnInstantAndOverAnInterval) {
  expect_answer(decay, std::exp(-2.));
  expect_answer(changed(decay, "J = integral(u)", "J = at_time(integral(u), 0.7)"), std::exp(-0.7));
  expect_answer(changed(decay, "J = integral(u)", "J = time_integral(integral(u)^2, 0.5, 1)"),
                (std::exp(-1.) - std::exp(-2.)) / 2);
}

TEST(Time, FindsAShortPulse) {
  expect_answer(changed(decay, "f = 0", "f = if(1.2 < t < 1.201, 1000, 0)"),
                std::exp(-2.) + 1000 * (std::exp(-0.799) - std::exp(-0.8)));
  const double width = 1e-3;
  expect_answer(changed(decay, "f = 0", "f = 1000*exp(-((t - 1.234)/1e-3)^2)"),
                std::exp(-2.) + std::sqrt(std::numbers::pi) * std::exp(width * width / 4 - 0.766));
}

TEST(Time, FindsAShortPulseInASmallSpot) {
  const std::string spot =
      "f = 1e8*exp(-((x - 0.13)^2 + (y - 0.8)^2)/2e-3^2 - ((t - 1.234)/1e-3)^2)";
  expect_answer(changed(changed(decay, "f = 0", spot), "digits = 6", "digits = 2"),
                std::exp(-2.) + 0.4 * std::pow(std::numbers::pi, 1.5) * std::exp(-0.766));
}

TEST(Time, WarnsOfATableThatIsReadBeyondItsRowsOnTheWay) {
  const app::ProblemFile file =
      parse("[tables]\nc = [[0, 1], [0.5, 1]]\n" + changed(decay, "(u - f)", "c(u)*u"));
  EXPECT_THAT(solve(file.problem, file.options).levels.back().warnings,
              ElementsAre(HasSubstr("'c' is read beyond")));
}

TEST(Time, DifferentiatesAnExpressionOfAField) {
  // (u^2)' = -u, so u = 1 - t/2.
  expect_answer(changed(changed(decay, "dt(u)", "dt(u^2)"), "end = 2", "end = 1"), 0.5);
}

TEST(Time, DoesNotBlameTheMeshForBoundaryDataThatChangeInTime) {
  const std::string text =
      changed(changed(decay, "[goals]", "[dirichlet]\nu on left = cos(5*t)\n[goals]"), "digits = 6",
              "degree = 2\ntolerance = 1e-4\nmax_dofs = 3000");
  const app::ProblemFile file = parse(text);
  EXPECT_TRUE(solve(file.problem, file.options).tolerance_met);
}

TEST(Time, NamesWhatIsWrong) {
  EXPECT_ERROR(InputError, parse(changed(decay, "[time]\nend = 2\n", "")), "[time]");
  EXPECT_ERROR(InputError, parse(changed(decay, "dt(u)*v + ", "")), "no dt");
  EXPECT_ERROR(InputError, parse(changed(decay, "dt(u)", "dt(dt(dt(u)))")), "no third derivative");
  EXPECT_ERROR(InputError, parse(changed(decay, "end = 2", "end = -1")), "start");
  EXPECT_ERROR(InputError, parse(changed(decay, "J = integral(u)", "J = at_time(integral(u), 3)")),
               "asks for the time 3");
}

TEST(Time, SaysWhenASolutionBlowsUp) {
  const app::ProblemFile file = parse(changed(decay, "(u - f)*v", "(-u^2)*v"));  // 1/(1 - t)
  EXPECT_THAT([&] { solve(file.problem, file.options); },
              testing::ThrowsMessage<ComputationError>(testing::ContainsRegex("t = (1|0\\.99)")));
}

TEST(SlabStore, GivesBackWhatWentBeyondItsBudget) {
  detail::SlabStore store(100);
  for (int i = 1; i <= 8; ++i) store.push(detail::Vector(i, 0.5 * i));
  for (int i = 8; i >= 1; --i) EXPECT_EQ(store.pop(), detail::Vector(i, 0.5 * i));
}

}  // namespace
}  // namespace pudwr::test
