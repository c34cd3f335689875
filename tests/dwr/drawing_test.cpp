#include "pudwr/drawing.hpp"
#include "fem/drawing/tiling.hpp"

#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace symbols;

/// Its solution is x + 2y, on a mesh with hanging nodes.
Computation solved_plane() {
  ScalarProblem plane(
      unit_square(9), [](auto u, auto v) { return dot(grad(u), grad(v)); }, x + 2 * y);
  plane.problem.add_output("slope", grad(plane.field.unknown));
  Computation computation(plane.problem);
  computation.solve_and_estimate();
  computation.refine(std::vector<std::size_t>{0, 1, 40});
  computation.solve_and_estimate();
  return computation;
}

TEST(Canvas, SamplesTheSolutionAtAnyBudget) {
  const Computation computation = solved_plane();
  for (const std::size_t budget : {100, 330, 5000}) {
    const drawing::Canvas canvas(computation, {.max_samples = budget});
    EXPECT_EQ(canvas.is_raster(), budget == 100);
    const std::vector<Point> points = canvas.points();
    std::size_t count = 0;
    for (const drawing::Tile& tile : canvas.tiles()) count += (tile.steps + 1UL) * (tile.steps + 1);
    ASSERT_EQ(points.size(), count);
    EXPECT_LE(count, budget);
    const std::vector<double> values = canvas.values("u", 0, drawing::Function::solution);
    const std::vector<double> slopes = canvas.values("slope", 1);
    for (std::size_t i = 0; i < count; ++i) {
      EXPECT_NEAR(values[i], points[i].x + 2 * points[i].y, 1e-12);
      EXPECT_NEAR(slopes[i], 2, 1e-11);
    }
  }
}

TEST(Canvas, SaysWhatItCannotDraw) {
  Computation computation = solved_plane();
  const drawing::Canvas canvas(computation);
  EXPECT_THAT(drawing::quantities_of(computation)[1].components,
              ElementsAre("slope[0]", "slope[1]"));
  EXPECT_ERROR(InputError, canvas.values("w"), "no field 'w'");
  EXPECT_ERROR(InputError, canvas.values("u", 1), "no component 1");
  EXPECT_ERROR(InputError, canvas.values("slope", 0, drawing::Function::adjoint), "only enriched");
  EXPECT_ERROR(InputError, canvas.values_in_frame(0, "u"), "no such frame");
  EXPECT_ERROR(InputError, canvas.largest(std::vector{1.}), "each cell");
  EXPECT_ERROR(InputError, drawing::Canvas(computation, {.max_samples = 0}), "4 samples");
  computation.refine(std::vector<std::size_t>{0});
  computation.solve_and_estimate();
  EXPECT_ERROR(InputError, canvas.values("u"), "earlier level");
}

TEST(Canvas, DrawsAnOutputThatUsesTheTimeAtTheEnd) {
  ScalarProblem heat(unit_square(2), [](auto u, auto v) { return dt(u) * v + poisson(u, v); });
  heat.problem.set_time(0, 3);
  heat.problem.add_output("clock", current_time() + 0 * x);
  Computation computation(heat.problem);
  computation.solve_and_estimate();
  EXPECT_THAT(drawing::Canvas(computation).values("clock"), testing::Each(3));
}

TEST(Tiling, MergesLeavesTooDeepToSee) {
  detail::Forest forest(Mesh::rectangle({0, 0}, {1, 1}).coarse());
  for (int i = 0; i < 280; ++i) {
    forest = forest.refined(std::vector<detail::Index>{0}, detail::max_depth_at_vertex);
  }
  ASSERT_EQ(forest.leaf(0).depth, 280);
  const detail::Tiling tiling = detail::make_tiling(forest, {100'000, 8, 2});
  EXPECT_EQ(tiling.tiles.size(), 3 * 30 + 1);
  EXPECT_EQ(tiling.places.front().cell, 0);
  double area = 0;
  for (const detail::Subtree& tile : tiling.tiles) area += std::ldexp(1., -2 * tile.depth);
  EXPECT_DOUBLE_EQ(area, 1);
}

TEST(Marks, ThinLinesWithoutLosingAnyAndGoRoundARegion) {
  Mesh mesh = Mesh::rectangle({0, 0}, {1, 1}, 500, 1);
  mesh.name_region("core", [](Point p) { return p.x < 0.25; });
  double top = 0;
  double area = 0;
  for (const drawing::Mark& mark : drawing::marks_of(mesh, 40)) {
    const std::vector<Point>& ends = mark.segments;
    const bool is_region = mark.kind == drawing::Mark::Kind::region;
    EXPECT_TRUE(is_region || ends.size() <= 80);
    for (std::size_t i = 0; i < ends.size(); i += 2) {
      top += mark.label.starts_with("top") ? std::abs(ends[i + 1].x - ends[i].x) : 0;
      area += is_region ? detail::cross(ends[i], ends[i + 1]) / 2 : 0;
    }
  }
  EXPECT_DOUBLE_EQ(top, 1);
  EXPECT_NEAR(area, 0.25, 1e-12);
}

}  // namespace
}  // namespace pudwr::test
