#include "apps/cli/output_folder.hpp"

#include "tests/apps/example.hpp"
#include "tests/apps/program.hpp"

namespace pudwr::test {
namespace {

const std::string example_in_time =
    changed(example, "1e-1*v", "1e-1*v + dt(u)*v") + "t = integral(u)\n[time]\nend = 1\n";

TEST_F(Program, KeepsAFileThatTheUserHasReplacedOrAdded) {
  folder.write("time.ini", example_in_time);
  ASSERT_EQ(run("solve time.ini --digits 2 --out r"), 0) << err;
  EXPECT_THAT(file("r/history.csv"), testing::StartsWith("t,J,t.value\n"));
  const std::string measured = "t,J\n0,1\n";
  const std::string other_solvers = "<?xml version=\"1.0\"?>\n";
  folder.write("r/history.csv", measured);
  folder.write("r/solution-0001.vtu", other_solvers);
  EXPECT_EQ(run("solve time.ini --digits 2 --out r"), 2);
  EXPECT_THAT(err, HasSubstr("changed since"));
  EXPECT_EQ(run("solve lshape --digits 2 --out r"), 0);
  EXPECT_EQ(file("r/history.csv"), measured);
  EXPECT_EQ(file("r/solution-0001.vtu"), other_solvers);
  EXPECT_FALSE(exists("r/solution-001.vtu"));
  EXPECT_THAT(
      file("r/summary.json"),
      HasSubstr(R"("files": ["levels.csv", "report.html", "solution.vtu", "summary.json"])"));
}

TEST_F(Program, ReplacesTheModesOfAnEarlierRun) {
  const std::string drum =
      "[mesh]\nrectangle = 0, 0, 1, 0.7\n[fields]\nu = scalar, test v\nlam = eigenvalue(1 to 3)\n"
      "[equation]\nresidual = integral(dot(grad(u), grad(v)) - lam*u*v)\n"
      "[dirichlet]\nu on boundary = 0\n[goals]\nG = lam\n";
  folder.write("three.ini", drum);
  folder.write("two.ini", changed(drum, "1 to 3", "1 to 2"));
  ASSERT_EQ(run("solve three.ini --digits 2 --out r"), 0) << err;
  ASSERT_EQ(run("solve two.ini --digits 2 --out r"), 0) << err;
  EXPECT_TRUE(exists("r/mode-2.vtu"));
  EXPECT_FALSE(exists("r/mode-3.vtu"));
  EXPECT_FALSE(exists("r/earlier-1"));
}

TEST_F(Program, DrawsOverItsOwnPictureOnly) {
  EXPECT_EQ(run("check lshape --out r"), 0);
  EXPECT_EQ(run("check frame --out r"), 0);
  folder.write("r/mesh.svg", "my drawing");
  EXPECT_EQ(run("check frame --out r"), 2);
  EXPECT_EQ(file("r/mesh.svg"), "my drawing");
}

TEST_F(Program, NeverLosesTheTableOfASweep) {
  folder.write("my.ini", changed(example, "k = 2", "k = status\nstatus = 2"));
  ASSERT_EQ(run("solve my.ini --digits 2 --sweep status=1,2 --out r"), 0);
  const std::string table = file("r/sweep.csv");
  EXPECT_THAT(table, testing::StartsWith("status.value,status,"));
  EXPECT_EQ(run("solve my.ini --digits 2 --out r"), 0);
  EXPECT_EQ(run("solve bratu --digits 2 --sweep lambda=9 --out r"), 1);
  EXPECT_EQ(file("r/sweep.csv"), table);
  EXPECT_EQ(run("solve bratu --digits 2 --sweep lambda=1,9 --out r"), 1);
  EXPECT_EQ(file("r/earlier-1/sweep.csv"), table);
  EXPECT_EQ(run("solve bratu --digits 2 --sweep lambda=1 --out r"), 0);
  EXPECT_FALSE(exists("r/earlier-2"));
}

TEST(OutputFolder, SetsAsideWhatAnEarlierReleaseMayHaveWritten) {
  const Scratch scratch;
  scratch.write("summary.json", R"({"pudwr_version": "0.3.0"})");
  scratch.write("history.csv", "whose?");
  scratch.write("levels.csv", "old");
  {
    app::OutputFolder folder(scratch.path(), {});
    folder.require_replaceable({"levels.csv", "history.csv"});
    folder.write("levels.csv", "new");
    folder.remove_earlier([](const std::string&) { return true; });
  }
  EXPECT_EQ(contents_of(scratch.path() / "earlier-1/levels.csv"), "old");
  app::OutputFolder(scratch.path(), {}).write("history.csv", "new");
  EXPECT_EQ(contents_of(scratch.path() / "earlier-2/history.csv"), "whose?");
}

TEST(OutputFolder, ClearsItsOwnStaleDraftsAndLocksAFile) {
  const Scratch scratch;
  const auto draft = scratch.write("solution.vtu.123.partial", "");
  const auto download = scratch.write("data.zip.123.partial", "");
  const app::OutputFolder folder(scratch.path(), {});
  EXPECT_FALSE(exists(draft));
  EXPECT_TRUE(exists(download));
  EXPECT_TRUE(is_regular_file(scratch.path() / ".pudwr-lock"));
}

TEST_F(Program, AMissingMeshIsAnErrorButAShownProblemRuns) {
  folder.write("disc.ini",
               changed(example, "rectangle = 0, 0, 1, 1\ncells = 2, 2", "file = disc.msh"));
  EXPECT_EQ(run("solve disc.ini"), 2);
  EXPECT_THAT(err, HasSubstr("'bundled = disc.msh'"));
  ASSERT_EQ(run("show bratu"), 0);
  folder.write("copy.ini", out);
  EXPECT_EQ(run("solve copy.ini --digits 2"), 0) << err;
}

TEST_F(Program, GivesTheAnswerAndSaysWhenTheReferenceIsOutsideItsBar) {
  folder.write("my.ini", example + "[reference]\nJ = 0.003");
  EXPECT_EQ(run("solve my.ini --json"), 0);
  EXPECT_THAT(out, HasSubstr("\"answer\": 0.002866"));
  EXPECT_THAT(err, HasSubstr("lies outside the bar"));
  folder.write("my.ini", example + "[reference]\nJ = 0.002867");
  EXPECT_EQ(run("solve my.ini"), 0);
  EXPECT_THAT(err, Not(HasSubstr("outside")));
}

TEST_F(Program, ManyThreadsDoNotCrashUnderALimitOnMemory) {
  if (!can_limit_memory) GTEST_SKIP();
  EXPECT_EQ(run("solve lshape --threads 32 --max-memory 200M"), 0) << err;
  EXPECT_EQ(run("solve lshape --threads 256 --digits 3"), 0) << err;
  EXPECT_THAT(err, Not(HasSubstr("OpenBLAS")));
  EXPECT_THAT(run("solve lshape --threads 32 --max-memory 30M"), testing::AnyOf(0, 3)) << err;
  EXPECT_EQ(run("solve lshape --threads 1 --max-memory 20M --json"), 3) << err;
  EXPECT_THAT(out, HasSubstr("before its first level"));
}

}  // namespace
}  // namespace pudwr::test
