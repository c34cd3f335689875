#include <sys/wait.h>

#include <csignal>
#include <numbers>
#include <sstream>

#include "apps/cli/child_processes.hpp"
#include "apps/cli/sweep_values.hpp"
#include "tests/apps/example.hpp"
#include "tests/apps/program.hpp"

namespace pudwr::test {
namespace {

TEST(SweepValues, AreListedOrEvenlySpaced) {
  EXPECT_EQ(app::parse_sweep(" k = 3").name, "k");
  EXPECT_THAT(app::parse_sweep("k=-1, 2e3,max(1, 4)/8").values, ElementsAre(-1, 2000, 0.5));
  EXPECT_THAT(app::parse_sweep("k=0.1:0.5:5").values, ElementsAre(0.1, 0.2, 0.3, 0.4, 0.5));
  EXPECT_THAT(app::parse_sweep("k=0.2:-0.1:4").values, ElementsAre(0.2, 0.1, 0, -0.1));
  EXPECT_THAT(app::parse_sweep("k=0:pi:2").values, ElementsAre(0, std::numbers::pi));
}

TEST(SweepValues, BadTextIsExplained) {
  for (const auto& bad : {std::pair{"k", "has no '='"},
                          {"=1,2", "lacks the name"},
                          {"k=1,,2", "lacks a value"},
                          {"k=1,two", "cannot read 'two'"},
                          {"k=1/0", "cannot read '1/0'"},
                          {"k=1:2", "three parts"},
                          {"k=1,2:3:4", "not both"},
                          {"k=0:1:0.1", "whole count"},
                          {"k=0:1:1e9", "from 2 to 10000"}}) {
    EXPECT_ERROR(InputError, app::parse_sweep(bad.first), bad.second);
  }
}

class Sweep : public testing::Test {
 protected:
  /// Runs the built program on this text as my.ini, with its results in r.
  int run(const std::string& text, const std::string& arguments, const std::string& before = "") {
    folder.write("my.ini", text);
    const std::string command = "cd '" + folder.path().string() + "' && " + before +
                                " '" PUDWR_PROGRAM "' " + arguments + " my.ini --out r >out 2>err";
    const int status = std::system(command.c_str());
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }
  std::string file(const std::string& name) const { return contents_of(folder.path() / name); }
  /// Without its heading.
  std::vector<std::string> column(int number) const {
    std::istringstream lines(file("r/sweep.csv"));
    std::vector<std::string> entries;
    for (std::string line; std::getline(lines, line);) {
      std::istringstream fields(line + ",");
      entries.emplace_back();
      for (int i = 0; i <= number; ++i) std::getline(fields, entries.back(), ',');
    }
    return {entries.begin() + 1, entries.end()};
  }

  Scratch folder;
};

/// -u'' = k exp(u) on (0, width) with u = 0 at both ends. With width 1 it folds at k = 3.51.
const std::string ignition = R"([definitions]
k = 1
width = 1
bump = 0
[mesh]
rectangle = 0, 0, width, 1
cells = 2, 1
[fields]
u = scalar, test v
[equation]
residual = integral(dot(grad(u), grad(v)) - k*exp(u)*v)
[dirichlet]
u on left, right = 0
[initial]
u = bump*sin(pi*x)
[goals]
peak = u(width/2, 0.5)
)";

TEST_F(Sweep, VariesTheSizeOfAMesh) {
  const std::string linear = changed(ignition, "k*exp(u)", "8");
  ASSERT_EQ(run(linear, "solve --sweep width=1:3:3"), 0) << file("err");
  EXPECT_THAT(file("r/sweep.csv"),
              testing::StartsWith("width,status,peak.enriched,peak.error_bar\n"));
  EXPECT_THAT(column(0), ElementsAre("1", "2", "3"));
  for (int i = 0; i < 3; ++i) EXPECT_NEAR(std::stod(column(2)[i]), (i + 1) * (i + 1), 1e-10);
  EXPECT_THAT(file("out"), HasSubstr("[2/3] width = 2: peak = 4.000"));
  EXPECT_THAT(file("r/report.html"), HasSubstr("Of 3 values of width, 3 reached 6 digits."));
}

TEST_F(Sweep, FollowsTheBranchOfTheValueBefore) {
  // Only the first value has a guess near the upper branch. The lower one has 0.6401 at k = 3.
  const std::string upper = changed(ignition, "bump = 0", "bump = if(k < 2.6, 2.4, 0)");
  ASSERT_EQ(run(upper, "solve --digits 5 --sweep k=2.5,3"), 0) << file("err");
  EXPECT_NEAR(std::stod(column(2)[1]), 1.975267, 1e-4);
}

TEST_F(Sweep, GoesOnAndEndsWithTheWorstStatus) {
  EXPECT_EQ(run(ignition, "solve --digits 3 --sweep k=1,9,3"), 1);
  EXPECT_THAT(column(1), ElementsAre("tolerance_met", "failed", "tolerance_met"));
  EXPECT_EQ(column(2)[1], "");
  EXPECT_NEAR(std::stod(column(2)[2]), 0.640147, 1e-3);
  EXPECT_THAT(file("err"), HasSubstr("error: k = 9: "));

  const std::string short_run = "run --tolerance 1e-9 --max-levels 2 --sweep ";
  EXPECT_EQ(run(ignition, short_run + "width=0,1"), 2);
  EXPECT_THAT(column(1), ElementsAre("bad_input", "limit_reached"));
  EXPECT_EQ(run(ignition, short_run + "width=1"), 3);
  EXPECT_EQ(run(ignition, "run --tolerance 0 --max-levels 2 --sweep width=1"), 0);
}

TEST_F(Sweep, BadInputTouchesNoFile) {
  for (const auto& [arguments, cause] : {std::pair{"run --sweep widht=1,2", "did you mean 'width'"},
                                         {"run --sweep k=1:2", "three parts"},
                                         {"run --sweep k=1,2 --set k=3", "both give 'k'"}}) {
    EXPECT_EQ(run(ignition, arguments), 2);
    EXPECT_THAT(file("err"), HasSubstr(cause));
    EXPECT_FALSE(std::filesystem::exists(folder.path() / "r"));
  }
}

/// A shell script that runs its arguments, and sends them SIGTERM once sweep.csv exists.
const std::string interrupt_after_first_row = R"("$@" &
until [ -e r/sweep.csv ] || ! kill -0 $!; do sleep 0.02; done
kill -TERM $!
wait $!
)";

TEST_F(Sweep, KeepsItsRowsWhenInterrupted) {
  folder.write("interrupt", interrupt_after_first_row);
  EXPECT_EQ(run(ignition, "solve --sweep k=1:2:10000", "sh interrupt"), 1);
  EXPECT_THAT(file("err"), HasSubstr("interrupted after"));
  EXPECT_THAT(column(1), testing::Each("tolerance_met"));
  EXPECT_NEAR(std::stod(column(2)[0]), 0.1405392, 1e-6);
  EXPECT_THAT(file("r/report.html"), HasSubstr("not run"));
}

TEST_F(Sweep, GivesTheSameRowsWithAnyNumberOfJobs) {
  const std::string sweep = "solve --digits 4 --sweep k=3,1,9,2,0.5 --jobs ";
  EXPECT_EQ(run(ignition, sweep + "1"), 1);
  const std::string alone = file("r/sweep.csv") + file("out");
  EXPECT_EQ(run(ignition, sweep + "3"), 1);
  EXPECT_EQ(file("r/sweep.csv") + file("out"), alone);
  EXPECT_THAT(column(0), ElementsAre("3", "1", "9", "2", "0.5"));
  EXPECT_EQ(column(1)[2], "failed");
  EXPECT_NEAR(std::stod(column(2)[1]), 0.1405392, 2e-5);
  EXPECT_THAT(file("r/report.html"), HasSubstr("The solution for k = 0.5"));
  EXPECT_EQ(run(ignition, "solve --jobs 2"), 2);
  EXPECT_EQ(run(ignition, sweep + "0"), 2);
}

TEST_F(Sweep, StartsEachJobCold) {
  const std::string upper = changed(ignition, "bump = 0", "bump = if(k < 2.6, 2.4, 0)");
  ASSERT_EQ(run(upper, "solve --digits 5 --sweep k=2.5,3 --jobs 1"), 0) << file("err");
  EXPECT_NEAR(std::stod(column(2)[1]), 0.640147, 1e-4);
}

TEST_F(Sweep, PrintsOneSummaryForEachValue) {
  for (const std::string jobs : {"", " --jobs 2"}) {
    EXPECT_EQ(run(ignition + "[reference]\npeak = 7", "solve --json --sweep width=1,0" + jobs), 2);
    EXPECT_THAT(file("out"),
                testing::MatchesRegex(R"(\[.*"tolerance_met".*"answer": 0.14053.*"width": 1\}\},)"
                                      R"(.*"bad_input".*"swept": \{"width": 0\}\}\].)"));
    EXPECT_THAT(file("out"), Not(HasSubstr("outside the bar")));
  }
}

TEST_F(Sweep, KeepsFinishedJobsWhenInterrupted) {
  folder.write("interrupt", interrupt_after_first_row);
  EXPECT_EQ(run(ignition, "solve --json --jobs 2 --sweep k=1:2:5000", "sh interrupt"), 1);
  EXPECT_THAT(column(1), testing::Each("tolerance_met"));
  EXPECT_THAT(file("out"), testing::AllOf(HasSubstr(R"("answer": 0.14053)"),
                                          HasSubstr("ended before this value was solved")));
}

TEST_F(Sweep, GivesAllMemoryToAValueThatLacksIt) {
  if (!can_limit_memory) GTEST_SKIP();
  // A sixteenth of the budget is less than a process needs to start.
  ASSERT_EQ(run(ignition, "solve --digits 3 --sweep k=1:2:16 --jobs 16 --max-memory 200M"), 0)
      << file("err");
  EXPECT_THAT(column(1), testing::AllOf(testing::SizeIs(16), testing::Each("tolerance_met")));
}

TEST(ChildProcesses, OneThatIsKilledCostsNoOtherItsOutput) {
  app::ChildProcesses children;
  ASSERT_TRUE(children.start(0, [] { return std::to_string(raise(SIGKILL)); }));
  ASSERT_TRUE(children.start(1, [] { return std::string(300'000, 'a'); }));
  std::array<app::ChildProcesses::Ended, 2> ended{};
  while (children.running() > 0) {
    for (const auto& one : children.collect()) ended.at(one.number) = one;
  }
  EXPECT_THAT(ended[0].failure, HasSubstr("signal 9"));
  EXPECT_EQ(ended[1].failure, "");
  EXPECT_EQ(ended[1].output.size(), 300'000U);
}

TEST_F(Sweep, AComparisonHasARowForEachLevelOfEachRun) {
  ASSERT_EQ(
      run(example, "run --compare indicator=pu,kelly --tolerance 0 --max-levels 2 --guaranteed=no"),
      0)
      << file("err");
  EXPECT_THAT(
      file("r/compare.csv"),
      testing::MatchesRegex("indicator,level,cells,.*\npu,1,.*\npu,2,.*\nkelly,1,.*\nkelly,2,.*"));
  EXPECT_THAT(file("r/report.html"), HasSubstr("compared by indicator"));
  EXPECT_EQ(run(example, "run --compare indicator=pu,kely"), 2);
  EXPECT_THAT(file("err"), HasSubstr("did you mean 'kelly'"));
}

TEST(FindSection, SharesSolvesOnlyIfNothingButGoalsDependsOnTheUnknown) {
  const auto shares = [](const std::string& unknown, const std::vector<std::string>& overrides) {
    const std::string text = changed(example, "[definitions]", "[definitions]\nc = 1\nd = 2*c") +
                             "[find]\n" + unknown + " = 1, 3\nsuch_that = d*J == 1\n";
    return parse(text, {.definitions = overrides}).search.value_or(Search{}).varies_only_goals;
  };
  EXPECT_TRUE(shares("c", {}));
  EXPECT_FALSE(shares("k", {}));
  EXPECT_FALSE(shares("c", {"k=d"}));
}

TEST_F(Sweep, ASearchReportsItsUnknownInJson) {
  const std::string text = example + "[find]\nk = 0.1, 10\nsuch_that = J == 0.001\n";
  ASSERT_EQ(run(text, "solve --json --digits 3"), 0) << file("err");
  EXPECT_EQ(file("out"), file("r/summary.json"));
  EXPECT_THAT(file("out"), HasSubstr(R"("name": "k", "answer": 5.73)"));
  EXPECT_EQ(run(changed(text, "J == 0.001", "u(0.5, 0.5) == 1"), "solve --json"), 2);
  EXPECT_THAT(file("out"), testing::AllOf(HasSubstr(R"("status": "bad_input")"),
                                          HasSubstr("formula of other goals")));
}

}  // namespace
}  // namespace pudwr::test
