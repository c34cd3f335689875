#include "pudwr/search.hpp"
#include <numbers>
#include <random>

#include "dwr/search/scan.hpp"
#include "pudwr/pudwr.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

/// Its goal is the function of the unknowns a and b, through a rod of length `length` if that is
/// given.
Search search_on(const std::function<double(double, double)>& function,
                 const std::vector<Unknown>& unknowns, std::optional<double> wanted) {
  const auto state = [=](Search::Values values) {
    Problem problem(Mesh::rectangle({0, 0}, {values.contains("length") ? values["length"] : 1, 1}));
    const auto [u, v] = problem.add_field("u");
    problem.set_residual(
        integral(dot(grad(u), grad(v)) - 3 * function(values["a"], values["b"]) * v));
    problem.add_dirichlet(u, "left", 0);
    problem.add_goal("G", integral(u));
    Trial trial{problem};
    for (std::size_t i = 0; wanted && i < unknowns.size(); ++i) {
      trial.conditions.push_back(goal_value("G") - *wanted);
    }
    if (values.contains("length")) trial.derived.push_back({"slope", goal_slope("G", "length")});
    return trial;
  };
  return {state, unknowns, {}, wanted || unknowns.empty() ? "" : "G"};
}

void expect_within_bar(const GoalValue& goal, double truth) {
  EXPECT_LE(std::abs(goal.enriched - truth), goal.error_bar.value_or(-1)) << goal.name;
  EXPECT_LE(goal.error_bar.value_or(1), 1e-6 * std::abs(truth));
}

TEST(Searches, TakeTheRootNearestToTheGuessAndNameTheOther) {
  const SearchResult found =
      find(search_on([](double a, double) { return 2 + std::pow(a - 2, 2); }, {{"a", 0, 5, 4}}, 4));
  EXPECT_EQ(found.level.ending, Ending::accurate);
  expect_within_bar(found.level.goals[1], 2 + std::sqrt(2));
  EXPECT_THAT(found.level.warnings, ElementsAre(HasSubstr("several roots")));
}

TEST(Searches, FindAnOptimum) {
  const Level level =
      find(search_on([](double a, double) { return a + 3 / a; }, {{"a", 0.1, 10, 1}}, {})).level;
  expect_within_bar(level.goals[0], 2 * std::sqrt(3));
  expect_within_bar(level.goals[1], std::sqrt(3));
}

TEST(Searches, SayWhyThereIsNoAnswer) {
  const auto sum = [](double a, double b) { return a + b; };
  const std::vector<std::pair<Search, std::string>> cases{
      {search_on(sum, {{"a", 1, 2, 1.5}}, 3), "no root was found from 1 to 2"},
      {search_on(sum, {{"a", 1, 2, 1.5}}, {}), "at the end of the range of 'a'"},
      {search_on(sum, {{"b", 1, 2, 1.2}, {"a", 1, 2, 1.5}}, 3), "do not determine"}};
  for (const auto& [search, reason] : cases) {
    const Level level = find(search).level;
    EXPECT_EQ(level.ending, Ending::not_found);
    EXPECT_THAT(level.warnings, ElementsAre(HasSubstr(reason)));
    EXPECT_FALSE(level.goals.back().error_bar);
  }
}

TEST(Searches, EncloseAnOptimumAtAKink) {
  const auto kinked = [](double a, double) { return std::max(a, 3 / (a * a)); };
  const Level level = find(search_on(kinked, {{"a", 0.1, 10, 5}}, {})).level;
  for (const GoalValue& goal : level.goals) expect_within_bar(goal, std::cbrt(3));
}

TEST(Searches, NameAnOptimumThatIsEquallyGood) {
  const auto wave = [](double a, double) { return 2 + std::cos(a); };
  const Level level = find(search_on(wave, {{"a", 0, 12, 8}}, {})).level;
  expect_within_bar(level.goals[1], 3 * std::numbers::pi);
  EXPECT_THAT(level.warnings, ElementsAre(HasSubstr("and not a = 3.142")));
}

TEST(Searches, ReportTheBestPointTriedIfThereIsNoOptimum) {
  double best = HUGE_VAL;
  const auto pole = [](double a, double) { return -1 / std::abs(a - 0.37); };
  const Level level =
      find(search_on(pole, {{"a", 0, 1, 0.2}}, {}), {}, [&](const auto&, const Level& solve) {
        best = std::min(best, solve.goals[0].enriched);
      }).level;
  EXPECT_EQ(level.ending, Ending::not_found);
  EXPECT_NEAR(level.goals[0].enriched, best, 1e-9 * std::abs(best));
}

TEST(Searches, InSeveralUnknownsLeaveTheBasinOfTheGuessAndSayThatTheyAreLocal) {
  const auto wells = [](double a, double b) {
    const auto well = [&](double p, double q) {
      return std::exp(-100 * (std::pow(a - p, 2) + std::pow(b - q, 2)));
    };
    return 3 - well(0.2, 0.2) - 2 * well(0.8, 0.7);
  };
  const Level level = find(search_on(wells, {{"a", 0, 1, 0.25}, {"b", 0, 1, 0.25}}, {})).level;
  expect_within_bar(level.goals[1], 0.8);
  expect_within_bar(level.goals[2], 0.7);
  EXPECT_THAT(level.warnings, ElementsAre(HasSubstr("the search is local")));
}

TEST(Searches, ShareSolvesIfOnlyAGoalHoldsTheUnknown) {
  const auto state = [](Search::Values values) {
    Problem problem(Mesh::rectangle({0, 0}, {1, 1}));
    const auto [u, v] = problem.add_field("u");
    problem.set_residual(integral(dot(grad(u), grad(v)) + 6 * symbols::x * v));
    for (const char* side : {"left", "right"}) problem.add_dirichlet(u, side, 0);
    problem.add_goal("G", at(u, values["a"], 0.5));  // a^3 - a
    return Trial{problem};
  };
  const SearchResult found = find({state, {{"a", 0.1, 0.9, 0.2}}, {}, "G", "", true});
  expect_within_bar(found.level.goals[1], 1 / std::sqrt(3));
  EXPECT_LE(found.solves, 4);
}

/// The function's values have error bars of the digits that are asked for.
RangeProfile profile_of(const std::function<double(double)>& function, double guess,
                        int intervals) {
  const auto evaluate = [=](const Vector& xs, int digits) {
    std::vector<ValueWithBar> values;
    for (const double x : xs) {
      values.push_back({function(x), std::pow(10., -digits - 1) * std::abs(function(x))});
    }
    return values;
  };
  return {{"a", 0, 1, guess}, evaluate, intervals};
}

TEST(Scans, FindTheHigherOfTwoResonancesHoweverNarrow) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform(0.05, 0.45);
  for (int trial = 0; trial < 300; ++trial) {
    const double higher = uniform(random);
    const double lower = 0.5 + uniform(random);
    const double width = std::pow(10., -2 - 8 * uniform(random));
    RangeProfile profile = profile_of(
        [&](double x) {
          return -1.1 * width / std::hypot(x - higher, width) -
                 width / std::hypot(x - lower, width);
        },
        lower, intervals_for_optimum);
    const std::vector<MinimumCandidate> candidates = scan_for_minima(profile);
    ASSERT_THAT(candidates.size(), testing::AnyOf(1, 2)) << trial;  // the lower may stay open
    EXPECT_NEAR(candidates[0].x, higher, width) << trial;
  }
}

TEST(Scans, FindTheNearestRootOfAWaveOfAnyPeriod) {
  for (int waves = 1; waves < 100; ++waves) {
    const double period = 1. / waves;
    const auto wave = [&](double x) {
      return 0.5 + std::cos(2 * std::numbers::pi * (x - 0.5) / period);
    };
    RangeProfile profile = profile_of(wave, 0.5 + period / 10, intervals_for_root / 2);
    const RootScan scan = scan_for_roots(profile);
    ASSERT_FALSE(scan.roots.empty()) << waves;
    EXPECT_NEAR(scan.roots[0].estimate, 0.5 + period / 3, period / 100) << waves;
  }
}

TEST(Scans, TellRootsFromPolesJumpsAndContacts) {
  const auto scan_of = [](const std::function<double(double)>& function) {
    RangeProfile profile = profile_of(function, 0.2, intervals_for_root / 2);
    return scan_for_roots(profile);
  };
  const RootScan pole = scan_of([](double x) { return (x - 0.9) / (x - 0.37); });
  EXPECT_THAT(pole.jumps, ElementsAre(testing::DoubleNear(0.37, 1e-5)));
  ASSERT_EQ(pole.roots.size(), 1);
  EXPECT_NEAR(pole.roots[0].estimate, 0.9, 1e-4);
  const RootScan jump = scan_of([](double x) { return x < 0.37 ? -1 : 2; });
  EXPECT_TRUE(jump.roots.empty());
  EXPECT_EQ(jump.jumps.size(), 1);
  const RootScan pair = scan_of([](double x) { return (x - 0.37) * (x - 0.3701); });
  ASSERT_EQ(pair.roots.size(), 2);
  EXPECT_NEAR(pair.roots[0].estimate, 0.37, 1e-6);
  const auto double_root = [](double a, double) { return 1 + std::pow(a - 0.37, 2); };
  EXPECT_THAT(find(search_on(double_root, {{"a", 0, 1, 0.2}}, 1)).level.warnings,
              ElementsAre(HasSubstr("do not cross")));
}

TEST(NewtonPolynomials, ReproduceACubicAndCarryItsErrorBars) {
  NewtonPolynomial polynomial;
  for (const double t : {0., 1., -1., 3., 2.}) polynomial.add(t, {t * t * t - 3 * t, 0.01});
  EXPECT_THAT(polynomial.derivatives(0.5),
              testing::Pointwise(testing::DoubleNear(1e-13), {-1.375, -2.25, 3.}));
  EXPECT_NEAR(polynomial.term(4, 0.5).value, 0, 1e-13);
  EXPECT_NEAR(polynomial.lowest_point(-1, 3), 1, 1e-12);
  EXPECT_NEAR(polynomial.noise(1), 0.01, 1e-15);
}

TEST(Searches, DifferentiateByASize) {
  Search search = search_on([](double, double) { return 1; }, {}, {});
  search.sizes = {{"length", 2}};
  expect_within_bar(find(search).level.goals[1], 12);
}

}  // namespace
}  // namespace pudwr::test
