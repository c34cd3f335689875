#include "dwr/stopping/criterion.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

/// Feeds a stopping criterion made-up levels of one goal near 1, with no solve.
class History {
 public:
  explicit History(const Options& options)
      : options_(options), criterion_(options.digits ? digits_criterion : tolerance_criterion) {}

  /// A level whose two spaces differ by `gap`, with so many unknowns.
  LevelRecord& add(double gap, double dofs = 1000) {
    LevelRecord& level = levels_.emplace_back();
    level.level = static_cast<int>(levels_.size());
    level.dofs = static_cast<std::int64_t>(dofs);
    level.enriched_dofs = 4 * level.dofs;
    level.eta = level.eta_h = level.indicator_sum = gap;
    level.goals = {{"J", 1 - gap, 1}};
    level.goal = CombinedGoal({1}, Weighting::relative, {gap}, {1});
    level.scales = {{2}};
    level.reference_size = 9 * dofs;
    if (options_.digits) level.forecast = Forecast{gap, gap, rounding};
    return level;
  }

  /// If the criterion asks for a check, it finds this error in the spaces.
  const LevelRecord& conclude(double found = 0, bool identity_fails = false) {
    LevelRecord& level = levels_.back();
    level.plan = criterion_.plan_checks(levels_, options_);
    if (level.plan.checks) {
      Findings findings{.had_reference_solve = level.plan.reference_budget.has_value()};
      findings.add({Finding::Kind::quadrature, {data}, data});
      findings.add({Finding::Kind::round_off, {rounding}, rounding});
      if (findings.had_reference_solve) findings.add({Finding::Kind::discretisation, {found}});
      if (findings.had_reference_solve) findings.changes = {found / 3};
      if (identity_fails) findings.add({Finding::Kind::no_bar});
      level.findings = findings;
    }
    const Verdict verdict = criterion_.judge(levels_, options_);
    static_cast<Level&>(level) = verdict.level;
    level.guidance = verdict.guidance;
    return level;
  }

  const LevelRecord& level(double gap, double found = 0, double dofs = 1000) {
    add(gap, dofs);
    return conclude(found);
  }

  double rounding = 1e-15;
  double data = 0;

 private:
  Options options_;
  StoppingCriterion criterion_;
  std::vector<LevelRecord> levels_;
};

TEST(DigitsCriterion, ChecksOnlyOnceTheForecastHasThemAndClaimsOnlyWhatTheCheckFinds) {
  History history({.digits = 6});
  history.data = 2e-7;
  EXPECT_FALSE(history.level(1e-4).checked);
  const LevelRecord refuted = history.level(9e-7, 9e-7);
  EXPECT_TRUE(refuted.checked);
  EXPECT_EQ(refuted.ending, Ending::none);
  EXPECT_FALSE(history.level(6e-7).checked);  // it now wants twice the margin
  const LevelRecord last = history.level(4e-7, 5e-7);
  EXPECT_EQ(last.ending, Ending::accurate);
  EXPECT_NEAR(last.goals[0].error_bar.value_or(0), 7e-7, 1e-14);
}

TEST(DigitsCriterion, GivesNoBarIfTheIdentityFailsOrTheChangeGrows) {
  for (const bool fails : {true, false}) {
    History history({.digits = 3});
    history.add(1e-8);
    const LevelRecord level = history.conclude(fails ? 0 : HUGE_VAL, fails);
    EXPECT_EQ(level.ending, Ending::none);
    EXPECT_FALSE(level.goals[0].error_bar);
  }
}

TEST(DigitsCriterion, DoesNotTakeASmallGoalForZero) {
  History history({.digits = 3});
  history.add(1e-12).goals[0] = {"J", 1e-8, 1e-8};
  EXPECT_EQ(history.conclude(1e-7).ending, Ending::none);
  LevelRecord& tiny = history.add(1e-13);
  tiny.goals[0] = {"J", 1e-12, 1e-12};
  tiny.scales[0].may_be_zero = true;
  const LevelRecord level = history.conclude(1e-11);
  EXPECT_EQ(level.ending, Ending::accurate);
  EXPECT_TRUE(level.goals[0].near_zero);
}

TEST(DigitsCriterion, EndsForRoundingAtOnceOrAfterAStall) {
  History noisy({.digits = 12});
  noisy.rounding = 1e-10;
  EXPECT_EQ(noisy.level(1e-11, 1e-11).ending, Ending::rounding);
  History stalled({.digits = 12});
  stalled.rounding = 1e-13;
  for (int i = 0; i < 3; ++i) EXPECT_EQ(stalled.level(2e-11).ending, Ending::none);
  EXPECT_EQ(stalled.level(2e-11, 2e-11).ending, Ending::rounding);
}

TEST(DigitsCriterion, EndsAtAnObstacleOnlyIfThatCellMatters) {
  for (const Ending obstacle : {Ending::depth, Ending::no_finite_value}) {
    History history({.digits = 6});
    history.add(1e-3).forecast = Forecast{1e-3, 1e-3, 0, obstacle, 1e-8};
    EXPECT_EQ(history.conclude().ending, Ending::none);
    history.add(1e-3).forecast = Forecast{1e-3, 1e-3, 0, obstacle, 1e-4};
    const LevelRecord level = history.conclude(1e-3);
    EXPECT_EQ(level.ending, obstacle);
    EXPECT_TRUE(level.checked);
  }
}

TEST(DigitsCriterion, GivesUpOnASlowRateOnly) {
  for (const double gain : {2., 300.}) {
    History history({.digits = 10});
    history.level(1e-3, 0, 4e4);
    EXPECT_EQ(history.level(1e-3 / gain, 1e-3, 2e5).ending,
              gain == 2 ? Ending::too_slow : Ending::none);
  }
}

TEST(DigitsCriterion, GivesUpSoonerAtAnOrderThatCannotImprove) {
  for (const bool is_final : {false, true}) {
    History history({.digits = 4});
    history.level(0.2, 0, 4e3);
    history.add(0.1, 2e4).forecast = {.shares = 0.1, .error = 0.1, .is_order_final = is_final};
    EXPECT_EQ(history.conclude(0.1).ending, is_final ? Ending::too_slow : Ending::none);
  }
}

TEST(StoppingCriterion, EndsAtEachLimitWithACheck) {
  for (const std::optional<int> digits : {std::optional(6), std::optional<int>()}) {
    const auto ending_under = [&](Options options) {
      options.digits = digits;
      History history(options);
      history.add(0.1).seconds = 5;
      const LevelRecord level = history.conclude(0.1);
      EXPECT_EQ(level.checked, level.ending != Ending::none);
      return level.ending;
    };
    EXPECT_EQ(ending_under({.max_seconds = 500}), Ending::none);
    EXPECT_EQ(ending_under({.max_seconds = 4}), Ending::max_seconds);
    EXPECT_EQ(ending_under({.max_dofs = 1000}), Ending::max_dofs);
    EXPECT_EQ(ending_under({.max_levels = 1}), Ending::max_levels);
  }
}

TEST(ToleranceCriterion, AddsTheChecksFindingsToEta) {
  History history({.tolerance = 1e-4});
  history.data = 2e-5;
  const LevelRecord refuted = history.level(6e-5, 3e-5);
  EXPECT_EQ(refuted.ending, Ending::none);
  EXPECT_TRUE(refuted.guidance.marks_discretisation);
  EXPECT_FALSE(history.level(4e-5, 3e-5, 1100).checked);  // the mesh has hardly grown
  const LevelRecord last = history.level(4e-5, 3e-5, 1300);
  EXPECT_EQ(last.ending, Ending::accurate);
  EXPECT_NEAR(last.error_bound.value_or(0), 9e-5, 1e-12);
}

TEST(ToleranceCriterion, EndsForRoundingAndForACellThatCannotBeSplit) {
  History noisy({.tolerance = 1e-14});
  noisy.rounding = 1e-12;
  EXPECT_EQ(noisy.level(1e-13).ending, Ending::rounding);
  History deep({});
  deep.add(0.1).is_worst_unsplittable = true;
  EXPECT_EQ(deep.conclude().ending, Ending::depth);
}

}  // namespace
}  // namespace pudwr::test
