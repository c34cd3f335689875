#include "tests/apps/example.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace app;

// Other projects' Gmsh files, which are not ours to distribute. The areas are meshio's.
TEST(PublicMeshes, GiveTheirAreaAndALinearSolution) {
  const std::filesystem::path folder = PUDWR_PUBLIC_MESHES;
  if (!std::filesystem::exists(folder)) GTEST_SKIP() << "there is no " << folder;
  const std::map<std::string, double> areas{
      {"dealii_step49", 42.8011629774}, {"dealii_step98_circle", 2.82842712475},
      {"gallery_lshape", 187500},       {"gallery_slit", 0.9995},
      {"gallery_unstructured", 1},      {"skfem_quad9", 0.785397594157},
      {"feascript_rhom_quad9", 8},      {"mfem_periodic_square", 1}};
  for (const auto& [name, area] : areas) {
    const ProblemFile file = parse(
        "[mesh]\nfile = " + (folder / name).string() +
        (name == "mfem_periodic_square" ? ".msh\nperiodic = no" : ".msh") +
        "\n[fields]\nu = scalar, test v\n"
        "[equation]\nresidual = integral(dot(grad(u), grad(v)))\n[dirichlet]\nu on boundary = 1 + "
        "2*x + 3*y\n"
        "[goals]\narea = integral(1)\nmean = integral(u)\n[adapt]\nmax_levels = 1\ndegree = 2");
    const Result result = solve(file.problem, file.options);
    const ProblemFile errors = parse(changed(
        file.text, "mean = integral(u)", "error = integral((u - 1 - 2*x - 3*y)^2)/integral(u^2)"));
    EXPECT_NEAR(result.levels[0].goals[0].value / area, 1, 1e-11) << name;
    EXPECT_LT(solve(errors.problem, errors.options).levels[0].goals[1].value, 1e-18) << name;
    EXPECT_TRUE(result.tolerance_met) << name;
    const auto is_no_hint = [](const std::string& text) {
      return !text.starts_with("straight edges follow");
    };
    EXPECT_EQ(std::ranges::count_if(file.warnings, is_no_hint), 0) << name;
  }
}

}  // namespace
}  // namespace pudwr::test
