#include "pudwr/limits.hpp"
#include "mesh/platform/control_group.hpp"
#include "mesh/support/budget.hpp"
#include "pudwr/timing.hpp"
#include "tests/apps/example.hpp"
#include "tests/apps/program.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

TEST(ControlGroup, GivesTheTightestLimitAboveTheProcess) {
  const Scratch root;
  root.write("slurm/memory.max", "4000000000\n");
  root.write("slurm/memory.stat", "anon 1000000000\nfile 2000000000\n");
  root.write("slurm/job/memory.max", "max\n");
  root.write("slurm/job/cpu.max", "250000 100000\n");
  root.write("other/memory.max", "1000\n");
  root.write("memory/job/memory.limit_in_bytes", "7000\n");
  const GroupLimits limits =
      limits_of_control_group(root.write("second", "0::/slurm/job\n"), root.path());
  EXPECT_EQ(limits.bytes, 3e9);
  EXPECT_EQ(limits.cores, 2.5);
  EXPECT_EQ(
      limits_of_control_group(root.write("first", "3:cpu:/\n2:memory:/job\n"), root.path()).bytes,
      7000);
}

TEST(MaxMemory, IsASizeWithAUnit) {
  EXPECT_EQ(parse(example + "[adapt]\nmax_memory = 1.5G").max_memory, 1.5e9);
  EXPECT_EQ(parse(example, {.adapt = {{"max_memory", "500MiB"}}}).max_memory, 500 << 20);
  EXPECT_ERROR(InputError, parse(example + "[adapt]\nmax_memory = 500"), "with its unit");
  EXPECT_ERROR(InputError, parse(example + "[adapt]\nmax_dofs = 5M"), "neither a number nor");
}

TEST(Budget, StopsALoopOnEveryThreadAndOnlyWhileItLives) {
  const AlwaysThreaded threaded;
  const auto loop = [] { parallel_for(100, [](std::int64_t) {}); };
  {
    const Budget passed(Budget::after(-1));
    EXPECT_THROW(loop(), OutOfTime);
  }
  EXPECT_NO_THROW(loop());
}

TEST(MaxSeconds, IsKnownBeforeTheMeshIsMade) {
  const std::string text = changed(example, "rectangle = 0, 0, 1, 1\ncells = 2, 2", "file = a.msh");
  const auto limit_at_loading = [&](const std::string& value, const app::Overrides& overrides) {
    double limit = 0;
    double at_loading = -1;
    const auto load = [&](const std::string&) {
      at_loading = limit;
      return Mesh::rectangle({0, 0}, {1, 1});
    };
    app::parse_problem({"my.ini", text + "[adapt]\nmax_seconds = " + value}, overrides, load, {},
                       [&](double seconds) { limit = seconds; });
    return at_loading;
  };
  EXPECT_EQ(limit_at_loading("3*k", {}), 6);
  EXPECT_EQ(limit_at_loading("3*k", {.adapt = {{"max_seconds", "5"}}}), 5);
  EXPECT_ERROR(InputError, limit_at_loading("-1", {}), "max_seconds");
}

TEST(MaxSeconds, CountsTheSecondsOfReading) {
  const app::ProblemFile file = parse(example + "[adapt]\nmax_seconds = 5");
  EXPECT_EQ(app::start_computation(file, 2).options().max_seconds, 3);
  EXPECT_EQ(app::start_computation(file, 7).options().max_seconds, 0);
}

// The program holds the pipe open for writing too, so its input never ends.
TEST_F(Program, MaxSecondsEndsARunThatIsStillReading) {
  EXPECT_EQ(run("solve - --max-seconds 0.01 --json <>pipe", "mkfifo pipe &&"), 3);
  EXPECT_THAT(err, HasSubstr("max_seconds ended the run while its files were being read"));
  EXPECT_THAT(out, HasSubstr("limit_reached"));
}

/// Meets the limit in a phase of that name, once the first level is finished.
template <class Limit>
Level last_level_with_limit_in(std::string_view name) {
  const app::ProblemFile file = parse(example, {.adapt = {{"digits", "8"}}, .wants_digits = true});
  Computation computation(file.problem, file.options);
  bool has_met_it = false;
  const PhaseLog log([&](std::string_view phase) {
    if (phase == name && !computation.levels().empty() && !std::exchange(has_met_it, true)) {
      throw Limit();
    }
  });
  Level last = solve(computation).levels.back();
  EXPECT_EQ(std::ssize(computation.cells()), last.cells);
  return last;
}

TEST(Limits, DropTheLevelAtHandOrOnlyItsCheck) {
  EXPECT_EQ(last_level_with_limit_in<std::bad_alloc>("Newton").level, 1);
  EXPECT_EQ(last_level_with_limit_in<std::bad_alloc>("refinement").ending, Ending::max_memory);
  EXPECT_EQ(last_level_with_limit_in<OutOfTime>("estimator").ending, Ending::max_seconds);
  const Level unchecked = last_level_with_limit_in<std::bad_alloc>("reference solve");
  EXPECT_GT(unchecked.level, 1);
  EXPECT_EQ(unchecked.ending, Ending::max_memory);
  const double exact =
      solve(parse(example).problem, {.digits = 11}).levels.back().goals[0].enriched;
  for (const Level& level : {unchecked, last_level_with_limit_in<std::bad_alloc>("Newton")}) {
    EXPECT_TRUE(level.checked);
    EXPECT_LE(std::abs(level.goals[0].enriched - exact), level.goals[0].error_bar.value_or(0));
  }
}

TEST(Limits, AnUncheckedLevelTakesItsBarFromTheLatestCheck) {
  std::vector<Level> levels(3);
  levels[0].goals = {{"J", 0, 1.0, 0.5, {}, false, {}}};
  levels[1].goals = {{"J", 0, 1.25, 0.125, {}, false, {}}};
  levels[2].goals = {{"J", 0, 1.5, {}, {}, false, {}}};
  levels[0].checked = levels[1].checked = true;
  EXPECT_EQ(last_level_at_limit(levels, Ending::max_seconds).goals[0].error_bar, 0.375);
  levels[1].goals[0].error_bar.reset();
  EXPECT_FALSE(last_level_at_limit(levels, Ending::max_seconds).goals[0].error_bar);
}

TEST(Limits, ASearchNamesTheLimitAndNotTheData) {
  const app::ProblemFile file = parse(example + "[find]\nk = 1, 3\nsuch_that = J == 0.003",
                                      {.adapt = {{"max_levels", "1"}, {"digits", "12"}}});
  const Level level = find(file.search.value_or(Search{}), file.options).level;
  EXPECT_EQ(level.ending, Ending::max_levels);
  EXPECT_THAT(level.warnings, Not(testing::Contains(HasSubstr("do not determine"))));
}

}  // namespace
}  // namespace pudwr::test
