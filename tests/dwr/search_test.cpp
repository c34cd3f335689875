#include "pudwr/search.hpp"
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

TEST(Searches, DifferentiateByASize) {
  Search search = search_on([](double, double) { return 1; }, {}, {});
  search.sizes = {{"length", 2}};
  expect_within_bar(find(search).level.goals[1], 12);
}

}  // namespace
}  // namespace pudwr::test
