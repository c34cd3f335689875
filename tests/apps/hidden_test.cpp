#include "tests/apps/example.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

const std::string heated_body = R"([mesh]
rectangle = 0, 0, 1, 1
[time]
end = 30
[fields]
u = scalar, test v
[equation]
residual = integral(dt(u)*v + dot(grad(u), grad(v)) - v)
[goals]
J = integral(u)
)";

Level last_level_of(const std::string& text, const std::string& digits = "3") {
  const app::ProblemFile file = parse(text, {.adapt = {{"digits", digits}}, .wants_digits = true});
  return solve(file.problem, file.options).levels.back();
}

void expect_bar_round(double truth, const Level& level) {
  EXPECT_EQ(level.ending, Ending::accurate);
  EXPECT_LE(std::abs(level.goals[0].enriched - truth), level.goals[0].error_bar.value_or(-1));
}

TEST(HiddenInRange, LatentHeatIsConservedWithAnIdentityThatHolds) {
  const Level level =
      last_level_of(changed(heated_body, "dt(u)", "if(u > 9.3 and u < 9.8, 21, 1)*dt(u)"));
  expect_bar_round(20, level);
  EXPECT_LT(std::abs(level.identity_defect), 1e-6);
}

TEST(HiddenInRange, ABandInAGoalIsFound) {
  expect_bar_round(
      0.5, last_level_of(changed(heated_body, "J = integral(u)",
                                 "J = time_integral(integral(if(u > 9.3 and u < 9.8, 1, 0)))"),
                         "2"));
}

TEST(HiddenInRange, SteklovMeansLeadNewtonPastAPeakOfConductivity) {
  const std::string peaked =
      changed(example, "k*grad(w)", "(1 + 10*(1 - tanh((w - 9.3)/0.3)^2)/0.6)*grad(w)");
  expect_bar_round(
      40, last_level_of(changed(changed(changed(peaked, " - 1e-1*v", ""), "u on boundary = 0",
                                        "u on left = 0\nu on right = 30"),
                                "u(0.5, 0.25)", "reaction(u, right)"),
                        "2"));
}

TEST(HiddenGrowth, ASeedIsFollowed) {
  expect_bar_round(
      1, last_level_of(changed(heated_body, "- v)", "- 7*(u - u^3)*v)\n[initial]\nu = 1e-9")));
}

TEST(HiddenGrowth, OnlyASolutionThatGrowsIsSaidToBlowUp) {
  EXPECT_ERROR(ComputationError, last_level_of(changed(heated_body, "- v)", "- (1 + u^2)*v)")),
               "blows up");
  EXPECT_ERROR(ComputationError,
               last_level_of(changed(heated_body, "- v)", "- v - if(u > 2, sqrt(1 - u), 0)*v)")),
               "no sign of growing");
}

TEST(HiddenPeak, AMaximumTakesSeveralTagsAndTheNormal) {
  const std::string sloped =
      changed(changed(example, " - 1e-1*v", ""), "boundary = 0", "boundary = 3*x + 2*y");
  const auto maximum_on = [&](const std::string& tags) {
    return first_goal(parse(changed(sloped, "u(0.5, 0.25)",
                                    "maximum(dot(grad(u), normal), " + tags + ")")))
        .enriched;
  };
  EXPECT_NEAR(maximum_on("left, bottom"), -2, 1e-9);
  EXPECT_NEAR(maximum_on("left, top"), 2, 1e-9);
}

}  // namespace
}  // namespace pudwr::test
