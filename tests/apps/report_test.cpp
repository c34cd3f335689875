#include "apps/report/report.hpp"

#include "apps/report/album.hpp"
#include "apps/report/mesh_drawing.hpp"
#include "apps/report/svg.hpp"
#include "tests/apps/example.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

std::string report_on(const app::ProblemFile& file) {
  Computation computation(file.problem, file.options);
  solve(computation);
  return app::report_html({file, computation.levels(), app::Status::tolerance_met},
                          app::Album().json(computation));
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
  Computation computation(file.problem);
  computation.solve_and_estimate();
  const std::string marks = app::Album().json(computation);
  for (const char* label : {"left: u = 7", "top: a load", "left: in the goal flow", "\"J\""}) {
    EXPECT_THAT(marks, HasSubstr(label));
  }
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
  EXPECT_THAT(app::mesh_svg(mesh),
              testing::AllOf(HasSubstr("&#60;core&#62;: 2 cells"), HasSubstr("seam: 2 edges"),
                             HasSubstr("pin: 1 point<"), HasSubstr("top: 4 edges")));
}

}  // namespace
}  // namespace pudwr::test
