#include "apps/report/report.hpp"

#include "apps/report/album.hpp"
#include "apps/report/marks.hpp"
#include "apps/report/mesh_drawing.hpp"
#include "apps/report/samples.hpp"
#include "apps/report/sketch.hpp"
#include "apps/report/svg.hpp"
#include "dwr/level_solution.hpp"
#include "fem/form/algebra.hpp"
#include "tests/apps/example.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

std::string report_on(const app::ProblemFile& file) {
  Computation computation(file.problem, file.options);
  solve(computation);
  return app::report_html({file, computation.levels(), app::Status::tolerance_met},
                          app::Album(file.problem.model()).json(computation));
}

TEST(Report, GoesFromTheAnswerToTheEstimator) {
  const std::string html = report_on(parse(example, {.adapt = {{"digits", "4"}}}));
  std::size_t at = 0;
  for (const char* part : {"J = 0.00286", "id='solution'", "Digits won", "<h2>The estimator"}) {
    at = html.find(part, at);
    ASSERT_NE(at, std::string::npos) << part;
  }
  EXPECT_THAT(html, HasSubstr("--digits 4"));
  EXPECT_THAT(html, Not(HasSubstr("--marking")));
  EXPECT_THAT(html, Not(HasSubstr(">N<tspan")));
  EXPECT_THAT(report_on(parse(example)), HasSubstr("--marking fixed-rate"));
}

TEST(Report, MarksConditionsLoadsAndGoals) {
  const app::ProblemFile file =
      parse(changed(changed(example, "u on boundary = 0", "u on left = 7"), "1e-1*v)",
                    "v) - integral(v, top)") +
            "flow = reaction(u, left)\n");
  const std::string marks = app::marks_json(file.problem.model(), *file.problem.model().mesh, {});
  for (const char* label : {"left: u = 7", "top: a load", "left: in the goal flow", "\"J\""}) {
    EXPECT_THAT(marks, HasSubstr(label));
  }
}

TEST(Report, SamplesTheSolutionAtAnyBudget) {
  const app::ProblemFile file = parse(
      changed(changed(changed(example, " - 1e-1*v", ""), "boundary = 0", "boundary = x + 2*y"),
              "2, 2", "9, 9"));
  Computation computation(file.problem);
  computation.solve_and_estimate();
  computation.refine(std::vector<std::size_t>{0, 1, 40});
  computation.solve_and_estimate();
  const detail::Approximation& solution = computation.solution().coarse;
  const detail::Forest& forest = solution.space->forest();
  for (const std::size_t budget : {100, 330, 5000}) {
    const app::Tiling tiling = app::make_tiling(forest, {budget, 8, 2});
    EXPECT_EQ(tiling.is_raster, budget == 100);
    EXPECT_LE(tiling.probes.size(), budget);
    const detail::Vector values = app::sample_component(tiling, *solution.space, solution.u, 0);
    const detail::Vector slopes =
        app::sample_output(tiling, *solution.space, solution.u,
                           detail::symbol(detail::Role::unknown, 0, detail::Derivative::y));
    for (std::size_t i = 0; i < values.size(); ++i) {
      const app::Probe& probe = tiling.probes[i];
      ASSERT_NE(probe.cell, detail::no_index);
      const Point at = forest.map(forest.leaf(probe.cell), probe.reference).position;
      EXPECT_NEAR(values[i], at.x + 2 * at.y, 1e-12);
      EXPECT_NEAR(slopes[i], 2, 1e-11);
    }
  }
}

TEST(Report, MergesLeavesTooDeepToSee) {
  detail::Forest forest(Mesh::rectangle({0, 0}, {1, 1}).coarse());
  for (int i = 0; i < 280; ++i) {
    forest = forest.refined(std::vector<detail::Index>{0}, detail::max_depth_at_vertex);
  }
  ASSERT_EQ(forest.leaf(0).depth, 280);
  const app::Tiling tiling = app::make_tiling(forest, {100'000, 8, 2});
  EXPECT_EQ(tiling.tiles.size(), 3 * 30 + 1);
  EXPECT_EQ(tiling.probes.front().cell, 0);
  double area = 0;
  for (const detail::Subtree& tile : tiling.tiles) area += std::ldexp(1., -2 * tile.depth);
  EXPECT_DOUBLE_EQ(area, 1);
}

TEST(Report, TicksTellCloseValuesApart) {
  app::Axis axis{1000.00001, 1000.00004};
  axis.choose_step(4);
  std::vector<std::string> labels;
  for (const double tick : axis.ticks()) labels.push_back(axis.label(tick));
  EXPECT_THAT(labels, ElementsAre("1000.00001", "1000.00002", "1000.00003", "1000.00004"));
}

TEST(MeshDrawing, ListsTagsAsText) {
  Mesh mesh = Mesh::rectangle({0, 0}, {4, 2}, 4, 2);
  mesh.name_region("<core>", [](Point p) { return p.x < 1; });
  mesh.name_interface("seam", [](Point p) { return p.x == 2; }).name_point("pin", {4, 2});
  EXPECT_THAT(app::mesh_svg(*mesh.coarse()),
              testing::AllOf(HasSubstr("&#60;core&#62;: 2 cells"), HasSubstr("seam: 2 edges"),
                             HasSubstr("pin: 1 points"), HasSubstr("top: 4 edges")));
}

TEST(MeshDrawing, ThinsLinesWithoutLosingAny) {
  const Mesh mesh = Mesh::rectangle({0, 0}, {1, 1}, 500, 1);
  const detail::CoarseMesh& coarse = *mesh.coarse();
  const std::vector<Point> ends = app::segments_of(coarse, coarse.tag("top").members, 40);
  EXPECT_LE(ends.size(), 80);
  double total = 0;
  for (std::size_t i = 0; i < ends.size(); i += 2) total += detail::length(ends[i + 1] - ends[i]);
  EXPECT_DOUBLE_EQ(total, 1);
}

}  // namespace
}  // namespace pudwr::test
