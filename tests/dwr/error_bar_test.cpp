#include "dwr/level/history_bar.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

std::vector<GoalSample> sequence_of(double growth, int levels, double (*error)(double dofs)) {
  std::vector<GoalSample> history;
  for (int i = 0; i < levels; ++i) {
    history.push_back({100 * std::pow(growth, i), error(100 * std::pow(growth, i))});
  }
  return history;
}

TEST(ErrorBar, HoldsTheLimitOfSlowFastAndOscillatingSequences) {
  const std::array<double (*)(double), 3> errors{
      [](double n) { return std::pow(n, -0.2); }, [](double n) { return std::pow(n, -2); },
      [](double n) { return std::cos(3 * std::log(n)) / n; }};
  for (const auto error : errors) {
    for (int levels = 8; levels < 40; ++levels) {
      const std::vector<GoalSample> history = sequence_of(1.3, levels, error);
      EXPECT_GE(error_bar(history, 1), std::abs(history.back().enriched)) << levels;
    }
  }
}

TEST(ErrorBar, IsNotFarTooWideForASteadySequence) {
  const std::vector<GoalSample> history = sequence_of(4, 8, [](double n) { return 1 / n; });
  EXPECT_LT(error_bar(history, 1).value_or(1), 3 * history.back().enriched);
}

TEST(Saturation, IsDoubtedWhenTheEnrichedValueMovesLikeTheOther) {
  const auto doubted = [](double b) {
    const std::vector<LevelRecord> levels{
        {{.enriched_dofs = 25, .goals = {{"J", 4, 4 * b}}}},
        {{.enriched_dofs = 100, .goals = {{"J", 2, 2 * b}}}},
        {{.enriched_dofs = 400, .saturation = 0.9, .goals = {{"J", 1, b, 1, 0.9}}}}};
    return saturation_is_in_doubt(levels);
  };
  EXPECT_TRUE(doubted(0.8));
  EXPECT_FALSE(doubted(0.05));
}

TEST(ErrorBar, IsUnknownUntilTheMeshHasGrown) {
  EXPECT_FALSE(error_bar(sequence_of(1.3, 4, [](double n) { return 1 / n; }), 1));
}

TEST(ErrorBar, DoesNotBelieveAValueThatStandsStillOnce) {
  EXPECT_GT(error_bar(std::vector<GoalSample>{{1e4, 1}, {4e4, 0.5}, {16e4, 0.5}}, 1), 0.01);
}

TEST(ErrorBar, DoesNotShrinkWhileTheUnknownsGoToTheWrongCells) {
  std::vector<detail::GoalSample> history;
  for (int level = 0; level < 30; ++level) {
    const double useful = 1000 * std::pow(1.3, std::min(level, 15));
    const double error = 1 / (useful * useful);
    history.push_back({1000 * std::pow(1.3, level), 1 + error, 1 / useful});
    if (level > 10) {
      EXPECT_GE(detail::error_bar(history, 1).value_or(0), error) << level;
    }
  }
}

}  // namespace
}  // namespace pudwr::test
