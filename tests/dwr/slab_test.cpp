#include "dwr/time/slab_space.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

std::vector<Step> steps_for(const Expression& source, const std::optional<double>& asked = {}) {
  Problem problem(unit_square(1));
  const auto [u, v] = problem.add_field("u");
  problem.set_time(0, 2);
  problem.set_residual(integral(dt(u) * v + dot(grad(u), grad(v)) - source * v));
  problem.add_goal("J", at_time(integral(u), asked.value_or(2)));
  return first_steps(problem.model());
}

TEST(Steps, CoverTheIntervalAndEndAtEachBreak) {
  const std::vector<Step> steps = steps_for(where(current_time() < 0.7, 1, 0), 1.3);
  std::vector<double> breaks;
  double time = 0;
  for (const Step& step : steps) {
    EXPECT_NEAR(step.start, std::exchange(time, step.at(1)), 1e-14);
    EXPECT_LE(step.length, 0.52);
    if (step.follows_break) breaks.push_back(std::round(1e9 * step.start) / 1e9);
  }
  EXPECT_NEAR(time, 2, 1e-14);
  EXPECT_THAT(breaks, ElementsAre(0, 0.7, 1.3));
}

TEST(Steps, AreShortAtAPulseAndLongElsewhere) {
  const std::vector<Step> steps = steps_for(exp(-pow((current_time() - 1.234) / 1e-4, 2)));
  const auto at_pulse = std::ranges::find_if(steps, [](const Step& s) { return s.at(1) > 1.234; });
  EXPECT_LT(at_pulse->length, 1e-3);
  EXPECT_EQ(steps[0].length, 0.5);
  EXPECT_LT(steps.size(), 60);
}

TEST(SlabSpace, ItsRateHoldsTheSlopeAndTheJump) {
  const Discrete discrete(ScalarProblem(unit_square(1), poisson, std::nullopt).problem, 1);
  const SlabSpace space(discrete.space, 2, 3);
  const Step step{1, 0.5};
  SlabFunction u{{}, Vector(4, 3)};  // 3 before, and then 5 + s^2 for s from 0 to 1
  for (const double s : space.nodes()) u.at_nodes.emplace_back(4, 5 + s * s);
  std::array<double, 2> moments{};
  for (const Instant& instant : space.instants()) {
    const std::vector<Vector> state = space.with_rates().unpack(space.state(u, instant, step));
    EXPECT_NEAR(state[0][0], 5 + instant.share * instant.share, 1e-13);
    moments[0] += instant.weight * step.length * state[1][0];
    moments[1] += instant.weight * step.length * state[1][0] * instant.share;
  }
  EXPECT_NEAR(moments[0], 2 + 1, 1e-13);
  EXPECT_NEAR(moments[1], 2. / 3, 1e-13);  // the jump sits where s = 0
}

}  // namespace
}  // namespace pudwr::test
