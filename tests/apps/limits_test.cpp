#include "apps/cli/control_group.hpp"
#include "mesh/support/deadline.hpp"
#include "pudwr/timing.hpp"
#include "tests/apps/example.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

TEST(ControlGroup, GivesTheTightestLimitAboveTheProcess) {
  const Scratch root;
  root.write("slurm/memory.max", "4000000000\n");
  root.write("slurm/job/memory.max", "max\n");
  root.write("slurm/job/cpu.max", "250000 100000\n");
  root.write("other/memory.max", "1000\n");
  root.write("memory/job/memory.limit_in_bytes", "7000\n");
  const app::GroupLimits limits =
      app::limits_of_control_group(root.write("second", "0::/slurm/job\n"), root.path());
  EXPECT_EQ(limits.bytes, 4e9);
  EXPECT_EQ(limits.cores, 2.5);
  EXPECT_EQ(
      app::limits_of_control_group(root.write("first", "3:cpu:/\n2:memory:/job\n"), root.path())
          .bytes,
      7000);
}

TEST(MaxMemory, IsASizeWithAUnit) {
  EXPECT_EQ(parse(example + "[adapt]\nmax_memory = 1.5G").max_memory, 1.5e9);
  EXPECT_EQ(parse(example, {.adapt = {{"max_memory", "500MiB"}}}).max_memory, 500 << 20);
  EXPECT_ERROR(InputError, parse(example + "[adapt]\nmax_memory = 500"), "with its unit");
  EXPECT_ERROR(InputError, parse(example + "[adapt]\nmax_dofs = 5M"), "neither a number nor");
}

TEST(Deadline, StopsALoopOnEveryThreadAndOnlyWhileItLives) {
  const AlwaysThreaded threaded;
  const auto loop = [] { parallel_for(100, [](std::int64_t) {}); };
  {
    const Deadline passed(Deadline::after(-1));
    EXPECT_THROW(loop(), OutOfTime);
  }
  EXPECT_NO_THROW(loop());
}

/// Meets the limit in a phase of that name, once the first level is finished.
template <class Limit>
Level last_level_with_limit_in(std::string_view name) {
  const app::ProblemFile file = parse(example, {.adapt = {{"digits", "8"}}, .wants_digits = true});
  Computation computation(file.problem, file.options);
  const PhaseLog log([&](std::string_view phase) {
    if (phase == name && !computation.levels().empty()) throw Limit();
  });
  Level last = solve(computation).levels.back();
  EXPECT_EQ(std::ssize(computation.cells()), last.cells);
  return last;
}

TEST(Limits, DropTheLevelAtHandOrOnlyItsCheck) {
  EXPECT_EQ(last_level_with_limit_in<std::bad_alloc>("Newton").level, 1);
  EXPECT_EQ(last_level_with_limit_in<std::bad_alloc>("refinement").ending, Ending::max_memory);
  EXPECT_EQ(last_level_with_limit_in<OutOfTime>("estimator").ending, Ending::max_seconds);
  const Level unchecked = last_level_with_limit_in<std::bad_alloc>("probe");
  EXPECT_GT(unchecked.level, 1);
  EXPECT_EQ(unchecked.ending, Ending::max_memory);
  EXPECT_FALSE(unchecked.goals[0].error_bar);
}

}  // namespace
}  // namespace pudwr::test
