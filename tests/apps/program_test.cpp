#include "tests/apps/program.hpp"
#include <csignal>
#include "apps/cli/watchdog.hpp"
#include "pudwr/process.hpp"
#include "tests/apps/example.hpp"

namespace pudwr::test {
namespace {

using namespace app;

TEST_F(Program, RunsToItsToleranceAndEndsWithTheAnswer) {
  ASSERT_EQ(run("run frame --tolerance=1e-4"), 0) << err;
  EXPECT_THAT(out, testing::ContainsRegex("\nvalue = 0\\.0334[0-9]* \\+- [0-9.e-]+\n$"));
  EXPECT_THAT(file("results/frame/levels.csv"),
              testing::StartsWith(
                  "level,cells,dofs,enriched_dofs,eta,eta_h,eta_primal,eta_adjoint,eta_k,eta_R,eta_"
                  "D,identity_defect,error,I_eff,I_eff_gamma,"
                  "I_eff_primal,I_eff_adjoint,saturation,newton_steps,enriched_newton_steps,"
                  "seconds,value.value,value.enriched,value.error_bar,checked,degree,digits\n1,48,"
                  "72,240,"));
  EXPECT_THAT(file("results/frame/summary.json"), HasSubstr("\"status\": \"tolerance_met\""));
  EXPECT_TRUE(exists("results/frame/report.html") && exists("results/frame/solution.vtu"));
}

TEST_F(Program, TellsALimitFromATolerance) {
  EXPECT_EQ(run("run singular --max-levels 2 --quiet"), 3);
  EXPECT_THAT(err, HasSubstr("NOT met"));
  EXPECT_THAT(out, testing::StartsWith("J = "));
  EXPECT_EQ(run("run singular --max-levels 2 --tolerance 0 --timings --set p=3"), 0);
  EXPECT_THAT(out, HasSubstr("Jacobian"));
  EXPECT_THAT(err, HasSubstr("stale"));
}

TEST_F(Program, ListsShowsAndChecks) {
  EXPECT_EQ(run("list"), 0);
  EXPECT_THAT(out, HasSubstr("cheese"));
  EXPECT_EQ(run("show frame"), 0);
  EXPECT_EQ(out, contents_of(source_folder / "apps/problems/frame.ini"));
  EXPECT_EQ(run("check cylinder"), 0);
  EXPECT_THAT(out, testing::AllOf(HasSubstr("inflow"), HasSubstr("p: scalar of degree 1"),
                                  HasSubstr("pressure_drop")));
  EXPECT_EQ(run("--version"), 0);
  EXPECT_THAT(out, testing::AllOf(HasSubstr("SuiteSparse"), HasSubstr("BLAS")));
}

TEST_F(Program, BadUsageEndsWithStatusTwo) {
  for (const auto& [arguments, cause] : {std::pair{"", "no command"},
                                         {"rnu frame", "did you mean 'run'"},
                                         {"run", "needs a problem"},
                                         {"run frme", "did you mean 'frame'"},
                                         {"run frame --max-dof 5", "did you mean '--max-dofs'"},
                                         {"run frame --degree", "needs a value"},
                                         {"run frame --degree 9", "from 1 to 4"},
                                         {"run frame --threads 0", "--threads"},
                                         {"run .", "folder"},
                                         {"run plume --solver cholmod", "not symmetric"}}) {
    EXPECT_EQ(run(arguments), 2) << arguments;
    EXPECT_THAT(err, HasSubstr(cause));
  }
  EXPECT_FALSE(exists("results"));
}

TEST_F(Program, AFailedStartLeavesEarlierResultsAlone) {
  ASSERT_EQ(run("run bratu --max-levels 2 --out r"), 3);
  const std::string before = file("r/levels.csv") + file("r/report.html") + file("r/summary.json");
  folder.write("typo.ini", changed(example, "grad(v)", "grd(v)"));
  EXPECT_EQ(run("run typo.ini --out r"), 2);
  EXPECT_THAT(err, HasSubstr("typo.ini:11:34: unknown name"));
  EXPECT_EQ(run("run bratu --set lambda=3 --out r"), 1);
  EXPECT_EQ(out, "");
  EXPECT_EQ(file("r/levels.csv") + file("r/report.html") + file("r/summary.json"), before);
}

TEST_F(Program, WhenNewtonFailsLaterTheFinishedLevelsStay) {
  // The first Gauss points miss the hot spot that makes it blow up.
  folder.write("spot.ini", changed(example, "1e-1*v", "if(x^2 + y^2 < 1e-3, 1e6, 1)*exp(u)*v") +
                               "[adapt]\nmarking = uniform\ntolerance = 0\nmax_levels = 5");
  EXPECT_EQ(run("run spot.ini"), 1);
  EXPECT_THAT(err, testing::AllOf(HasSubstr("level 2: Newton"), HasSubstr("Last residuals"),
                                  HasSubstr("Try")));
  EXPECT_THAT(out, Not(HasSubstr("+-")));
  EXPECT_EQ(saved_levels("results/spot"), 1);
  EXPECT_THAT(file("results/spot/summary.json"), HasSubstr("\"failed\""));
}

TEST_F(Program, ANewRunLeavesNoStaleFileAndNoOtherFileChanged) {
  ASSERT_EQ(run("run frame --max-levels 3 --vtu-every-level --out r"), 3);
  EXPECT_THAT(file("r/solution.pvd"), HasSubstr("solution-003.vtu"));
  folder.write("r/notes.txt", "mine");
  folder.write("r/sweep.csv", "hours of work");
  ASSERT_EQ(run("run frame --max-levels 2 --no-vtu --out r"), 3);
  EXPECT_FALSE(exists("r/solution.vtu") || exists("r/solution.pvd") ||
               exists("r/solution-003.vtu"));
  EXPECT_EQ(file("r/notes.txt"), "mine");
  EXPECT_EQ(file("r/sweep.csv"), "hours of work");
}

TEST_F(Program, CtrlCKeepsTheFinishedLevels) {
  folder.write("interrupt.sh",
               "\"$@\" &\nwhile [ ! -e r/summary.json ] && kill -0 $!; do sleep 0.05; done\nkill "
               "-INT $!\nwait $!");
  EXPECT_EQ(run("run singular --tolerance 0 --out r", "sh interrupt.sh"), 1);
  EXPECT_THAT(err, testing::AllOf(HasSubstr("interrupted"), HasSubstr("unfinished: J = "),
                                  HasSubstr("+-")));
  EXPECT_GE(saved_levels("r"), 1);
  EXPECT_TRUE(exists("r/report.html") && exists("r/solution.vtu"));
}

TEST_F(Program, RefusesAFolderThatIsInUse) {
  ASSERT_EQ(run("run frame --max-levels 2 --out r"), 3);
  {
    const FolderLock other_run(folder.path() / "r");
    EXPECT_EQ(run("run frame --max-levels 1 --out r"), 2);
    EXPECT_THAT(err, HasSubstr("in use"));
    EXPECT_EQ(run("run bratu --sweep lambda=0.1:0.2:2 --out r"), 2);
    EXPECT_EQ(saved_levels("r"), 2);
  }
  EXPECT_EQ(run("run frame --max-levels 1 --out r"), 3);
}

TEST(LastResortDeathTest, EndsAProgramThatDoesNotHearTheSignal) {
#ifdef PUDWR_EMULATED
  GTEST_SKIP() << "a death test starts this program again, which needs the emulator";
#endif
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto stay_busy = [] {
    catch_signals();
    Watchdog watchdog;
    watchdog.save([] { return Watchdog::ExitMessage{"the best value"}; });
    std::raise(SIGTERM);
    std::this_thread::sleep_for(std::chrono::seconds(60));
  };
  EXPECT_EXIT(stay_busy(), testing::ExitedWithCode(1), "the best value");
}

TEST_F(Program, AFullDiskKeepsTheTableWhole) {
  EXPECT_EQ(run("run singular --out r", "ulimit -f 6 &&"), 1);
  EXPECT_THAT(err, HasSubstr("cannot write"));
  EXPECT_GE(saved_levels("r"), 3);
  EXPECT_TRUE(file("r/levels.csv").ends_with('\n'));
  for (const auto& entry : std::filesystem::directory_iterator(folder.path() / "r")) {
    EXPECT_NE(entry.path().extension(), ".partial");
  }
}

TEST_F(Program, RunningOutOfMemoryKeepsTheFinishedLevels) {
  if (!can_limit_memory) GTEST_SKIP();
  EXPECT_EQ(run("run frame --tolerance 0 --marking uniform --threads 2 --out r",
                "ulimit -v 600000 && OPENBLAS_NUM_THREADS=1"),
            3);
  EXPECT_THAT(file("r/summary.json"), HasSubstr("\"ending\": \"max_memory\""));
  EXPECT_TRUE(exists("r/report.html") && exists("r/solution.vtu"));
  EXPECT_GE(saved_levels("r"), 3);
}

TEST_F(Program, NeverReplacesAnInputOrAStrangersFile) {
  folder.write("history.csv", "t,q\n0,1\n1,2\n");
  const std::string steady =
      changed(example, "1e-1*v", "q(x)*v") + "[tables]\nq = \"history.csv\"\n";
  folder.write("steady.ini", steady);
  folder.write("moving.ini", changed(steady, "q(x)*v", "q(t)*v + dt(u)*v") + "[time]\nend = 1\n");
  EXPECT_EQ(run("run steady.ini --out . --max-levels 1"), 3);
  EXPECT_EQ(run("run moving.ini --out ."), 2);
  EXPECT_THAT(err, HasSubstr("history.csv"));
  EXPECT_EQ(file("history.csv"), "t,q\n0,1\n1,2\n");
  folder.write("r/report.html", "my thesis");
  EXPECT_EQ(run("run steady.ini --out r"), 2);
  EXPECT_EQ(file("r/report.html"), "my thesis");
}

TEST_F(Program, AFullStandardOutputIsAFailure) {
  EXPECT_EQ(run("solve lshape --digits 2", "sh -c '\"$@\" >/dev/full' -"), 1);
  EXPECT_THAT(err, HasSubstr("standard output"));
}

TEST_F(Program, AFailedVtuFileDoesNotHideTheAnswer) {
  folder.write("r/solution.vtu/in the way", "");
  EXPECT_EQ(run("solve lshape --digits 2 --out r"), 1);
  EXPECT_THAT(out, HasSubstr("volume = 0.21"));
}

TEST(FolderLock, HoldsANewFolderAndRemovesItIfItStaysEmpty) {
  const Scratch scratch;
  {
    const FolderLock first(scratch.path() / "new/run");
    EXPECT_ERROR(InputError, FolderLock(scratch.path() / "new/run"), "in use");
  }
  EXPECT_TRUE(std::filesystem::is_empty(scratch.path()));
}

}  // namespace
}  // namespace pudwr::test
