// The core by itself. Its orders of convergence are measured in verify/layers.
#include "apps/textbook/examples.hpp"
#include "fem/pictures.hpp"
#include "solver/discrete_problems.hpp"
#include "tests/manufactured/manufactured.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::core {
namespace {

using testing::HasSubstr;

Mesh seven_cells() { return rectangle({0, 0}, {2, 2}, 2, 2).refined({0}); }

TEST(CoreMesh, RandomRefinementKeepsTheAreaAndOneHangingNodeOnAnEdge) {
  for (unsigned seed = 1; seed <= 5; ++seed) {
    const Mesh mesh = layers::random_mesh(seed, 4).mesh();
    EXPECT_NEAR(mesh.area(), 1, 1e-13);
    EXPECT_EQ(std::ssize(mesh.hanging_nodes()), mesh.hanging_node_count());
    for (const auto& [vertex, ends] : mesh.hanging_nodes()) {
      EXPECT_LT(length(2 * mesh.position(vertex) - mesh.position(ends[0]) - mesh.position(ends[1])),
                1e-14);
    }
    for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
      EXPECT_EQ(mesh.locate(mesh.centre(cell)).cell, cell);
      for (int side = 0; side < 4; ++side) {
        for (const Index other : mesh.neighbours(cell, side)) {
          EXPECT_LE(mesh.leaf(other).depth, mesh.leaf(cell).depth + 1);
        }
      }
    }
  }
}

TEST(CoreMesh, MistakesAreNamed) {
  const std::vector<Point> square{{0, 0}, {1, 0}, {0, 1}, {1, 1}};
  EXPECT_ERROR(InputError, Mesh(square, {{0, 1, 3, 2}}), "upper left, upper right");
  EXPECT_ERROR(InputError, Mesh(square, {{0, 1, 2, 4}}), "no vertex 4");
  EXPECT_ERROR(InputError, rectangle({0, 0}, {1, 1}, 1, 1, [](Point) { return true; }), "no cells");
  EXPECT_ERROR(InputError, seven_cells().refined({7}), "no cell 7");
  EXPECT_ERROR(InputError, seven_cells().locate({3, 1}), "outside the mesh");
  EXPECT_ERROR(InputError, Space(seven_cells(), 4), "Gauss points");
}

TEST(CoreConstraints, AHangingNodeIsHalfOfEachEndInQ1AndAParabolaInQ2) {
  EXPECT_THAT(Space(seven_cells(), 1).constraints().to_text(),
              testing::StartsWith("u10 = 0.5 u1 + 0.5 u3\nu12 = 0.5 u2 + 0.5 u3\nDirichlet:"));
  EXPECT_THAT(Space(seven_cells(), 2).constraints().to_text(),
              testing::ContainsRegex("= 0.375 u1 . 0.75 u[0-9]+ - 0.125 u3"));
}

TEST(CoreFunction, TransferToAFinerMeshAndAHigherDegreeIsExact) {
  const Mesh mesh = layers::random_mesh(2, 1).mesh();
  const FeFunction u = interpolate([](Point x) { return std::exp(x.x * x.y); }, Space(mesh, 2));
  const FeFunction fine = transfer(u, Space(mesh.refined({0, 3}).refined({1, 9}), 3));
  for (Index cell = 0; cell < fine.space().mesh().cell_count(); ++cell) {
    const Point x = fine.space().mesh().map(cell, {0.3, 0.9}).position;
    EXPECT_NEAR(fine(x), u(x), 1e-13);
  }
}

TEST(CoreLoop, GivesTheFirstTwoRowsOfThePapersTable) {
  std::vector<std::string> rows;
  solve_adaptively(example_1(), {.max_levels = 2}, [&](const Level& level) {
    const double error = std::abs(level.goal.value(level.base.u));
    const double eta = std::abs(level.estimate.eta());
    const double eta_h = std::abs(level.estimate.eta_h);
    std::array<char, 99> row{};
    std::snprintf(row.data(), row.size(), "%d %.3f %.3f %.2e %.2e %.2e", level.dofs(), eta / error,
                  eta_h / error, eta, eta_h, error);
    rows.emplace_back(row.data());
  });
  EXPECT_THAT(rows, testing::ElementsAre("9 0.753 0.237 7.17e-01 2.26e-01 9.52e-01",
                                         "25 1.007 1.836 1.93e-01 3.51e-01 1.91e-01"));
}

TEST(CoreLoop, GivesTheBaselinesFirstLevelOfTheSecondExample) {
  const Problem problem = example_2();
  const Level level = solve_level(problem, problem.mesh);
  const std::array expected{1.27918454, 26.9341584, 0.28466561, 0.31383807};
  for (int i = 0; i < 4; ++i) {
    EXPECT_NEAR(problem.goals[i].value(level.base.u) / expected[i], 1, 2e-8);
  }
  EXPECT_NEAR(level.estimate.eta(), 0.43172688, 1e-8);
}

TEST(CoreLoop, StartsFromThreeCellsWithoutAFreeDof) {
  const Mesh mesh = rectangle({-1, -1}, {1, 1}, 2, 2, [](Point x) { return x.x > 0 && x.y < 0; });
  const Goal mean = linear_goal(mean_value(mesh));
  const Level last = solve_adaptively({mesh, poisson(), {mean}}, {.tolerance = 1e-3});
  EXPECT_LT(std::abs(last.estimate.eta_h), 1e-3);
  EXPECT_NEAR(mean.value(last.base.u) + last.estimate.eta(), 0.2140758 / 3, 1e-4);
  EXPECT_ERROR(ComputationError, solve_level({mesh, poisson(), {mean, mean}}, mesh),
               "Weighting::absolute");
}

TEST(CoreEstimator, TheIterationErrorIsTheGoalsDerivativeAlongTheNextUpdate) {
  const Problem problem{seven_cells(), p_laplacian(3, 0.1, unit_source), {linear_goal(integral())}};
  const Level level = solve_level(problem, problem.mesh);
  const FeFunction u =
      level.base.u.with(plus_scaled(level.base.u.coefficients(), 0.3, level.base.u.coefficients()));
  const PrimalAdjointPair spoilt{u, solve_adjoint(problem.equation, u, integral())};
  const Estimate estimate = estimate_error(problem.equation, level.goal, spoilt, level.enriched);
  EXPECT_NEAR(estimate.eta(), integral()(level.enriched.u) - integral()(u), 1e-10);
  DiscreteSystem system(problem.equation, u);
  system.linearise(u.coefficients());
  EXPECT_NEAR(estimate.eta_k,
              -integral()(u.with(system.solve_linearised(system.residual(u.coefficients()), 0))),
              1e-12);
}

TEST(CoreEstimator, TheAdjointIsTransposed) {
  const layers::Manufactured problem{.solution = layers::Solution::smooth, .nonlinearity = 1};
  const Mesh mesh = layers::random_mesh(3, 1).mesh();
  const Level level =
      solve_level({mesh, problem.equation(), {linear_goal(point_value({0.4, 0.7}))}}, mesh);
  EXPECT_NEAR(level.estimate.eta(),
              level.goal.value(level.enriched.u) - level.goal.value(level.base.u), 1e-10);
}

TEST(CoreUmfpack, TakesAnEmptyMatrixAndNamesASingularOne) {
  Umfpack factors;
  factors.factorise(SparseMatrix());
  EXPECT_TRUE(factors.solve({}).empty());
  EXPECT_ERROR(Breakdown, factors.factorise(sparsity_pattern(Space(seven_cells(), 1))), "singular");
}

TEST(CorePictures, HaveEveryCellAndALabelledColourBar) {
  const test::Scratch scratch;
  const std::string file = scratch.path() / "picture.svg";
  const auto count = [&](const std::string& word) {
    const std::string text = test::contents_of(file);
    int found = 0;
    for (auto at = text.find(word); at != std::string::npos; at = text.find(word, at + 1)) ++found;
    return found;
  };
  draw_cells(file, seven_cells(), {0, 1, 2, 3, 4, 5, 6}, "indicator");
  EXPECT_EQ(count("<polygon"), 7);
  EXPECT_EQ(count("nan"), 0);
  EXPECT_THAT(test::contents_of(file), HasSubstr("indicator (logarithmic scale)"));
  draw_constraints(file, Space(seven_cells(), 1));
  EXPECT_EQ(count(">0.5<"), 4);
  EXPECT_ERROR(ComputationError, draw_constraints(file + "/below", Space(seven_cells(), 1)),
               "cannot write");
}

}  // namespace
}  // namespace pudwr::core
