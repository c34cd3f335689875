#include <random>

#include "mesh/domain/curve_segment.hpp"
#include "mesh/domain/delaunay.hpp"
#include "pudwr/shapes.hpp"
#include "tests/mesh/measures.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/random_shapes.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

using Drawn = shapes::Shape;
constexpr double straight_turn = std::numbers::pi;

Mesh meshed(const Drawn& shape) { return shapes::Domain{shape}.mesh(); }

TEST(CurveSegments, MeetWhereTheyCrossOrTouch) {
  const CurveSegment arc{{1, 0}, {0, 1}, {0, 0}, {1, 0}, {0, 1}, straight_turn / 2};
  const auto count = [&](double sum) {
    return meeting_points(arc, {{sum, 0}, {0, sum}}, 1e-10).size();
  };
  EXPECT_EQ(count(1.2), 2);
  EXPECT_EQ(count(std::sqrt(2.)), 1);
  EXPECT_EQ(count(1.5), 0);
  EXPECT_THAT(meeting_points(arc, arc.part(0.9, 0.2), 1e-10), testing::IsEmpty());
  EXPECT_NEAR(meeting_points(arc, {{0.6, -1}, {0.6, 2}}, 1e-10).at(0).y, 0.8, 1e-15);
}

TEST(ConstrainedDelaunay, KeepsItsConstraintAndEmptiesTheOtherCircles) {
  std::mt19937 engine(5);
  std::uniform_real_distribution<double> unit;
  std::vector<Point> points{{0, 0.5}, {1, 0.5}};
  for (int i = 0; i < 60; ++i) points.push_back({unit(engine), unit(engine)});
  const Delaunay delaunay(points, {{0, 1}});
  EXPECT_NE(delaunay.apex(0, 1), no_index);
  int checked = 0;
  for (Index a = 0; a < 62; ++a) {
    for (Index b = 0; b < a; ++b) {
      const auto [d, c] = std::minmax({delaunay.apex(a, b), delaunay.apex(b, a)});
      if (d == no_index || c >= 62 || delaunay.is_constraint(a, b)) continue;
      const Point centre = circumcentre(points[a], points[b], points[c]);
      EXPECT_GE(length(points[d] - centre), length(points[a] - centre) * (1 - 1e-8));
      ++checked;
    }
  }
  EXPECT_GT(checked, 120);
}

TEST(DrawnShapes, HaveTheirExactAreasInFewCells) {
  const Drawn square = Drawn::rectangle({0, 0}, {2, 2});
  const Drawn unit_disc = Drawn::disc({0, 0}, 1);
  const std::vector<std::tuple<Drawn, double, std::size_t>> cases{
      {square + square.moved(1, 1), 7, 7},
      {square * unit_disc, straight_turn / 4, 3},
      {square - Drawn::disc({1, 0.5}, 0.5), 4 - straight_turn / 4, 70},
      {unit_disc - Drawn::disc({0.05, 0}, 0.95), straight_turn * 0.0975, 30},
      {Drawn::disc({0, 0}, 1.0001) - unit_disc.turned(0.3), straight_turn * 2.0001e-4, 8},
      {Drawn::rectangle({0, 0}, {1, 1e-4}).turned(0.4), 1e-4, 1},
      {Drawn::ellipse({0, 0}, 3, 0.2).turned(1), 0.6 * straight_turn, 100},
      {square.rounded(1), straight_turn, 12},
      {square.rounded(2, {3, 3}), straight_turn, 3},
      {unit_disc.repeated(2, 1, 1, 0), 4 * straight_turn / 3 + std::sqrt(0.75), 60},
      {Drawn::disc({0, 0}, 1e-9), straight_turn * 1e-18, 12}};
  for (const auto& [shape, area, most_cells] : cases) {
    EXPECT_NEAR(mesh_area(meshed(shape)) / area, 1, 1e-11) << area;
    EXPECT_LE(meshed(shape).coarse()->cells.size(), most_cells) << area;
  }
  EXPECT_NEAR(mesh_area(meshed((square.rounded(0.5) - Drawn::disc({1, 1}, 0.5)).moved(4e5, 5e6))),
              3, 1e-8);
}

TEST(DrawnShapes, AFilletMeetsAnArcAtATangent) {
  // In a half disc, the fillet's centre is r above the chord and 1 - r from the middle.
  constexpr double r = 0.25;
  const double angle = std::asin(r / (1 - r));
  const double lost =
      angle / 2 - r * (1 - r) * std::cos(angle) / 2 - r * r * (straight_turn / 2 + angle) / 2;
  const Drawn half = Drawn::disc({0, 0}, 1) * Drawn::rectangle({-2, 0}, {2, 2});
  EXPECT_NEAR(mesh_area(meshed(half.rounded(r))), straight_turn / 2 - 2 * lost, 1e-13);
}

TEST(DrawnShapes, NamesBecomeTags) {
  const Drawn lower = Drawn::rectangle({0, 0}, {4, 1});
  const Drawn upper = Drawn::rectangle({1, 1}, {2, 3});
  const Drawn crack = Drawn::line({3, 0.5}, {3.5, 0.5});
  const Drawn notch = Drawn::rectangle({-1, -1}, {0.5, 0.25});
  const Mesh mesh =
      shapes::Domain{lower + upper - crack - notch,
                     {{"lower", lower}, {"upper", upper}, {"crack", crack}, {"notch", notch}}}
          .mesh();
  EXPECT_EQ(mesh.coarse()->tag("upper").kind, Tag::Kind::region);
  EXPECT_DOUBLE_EQ(tag_length(mesh, "lower.top"), 3);     // only what is boundary
  EXPECT_DOUBLE_EQ(tag_length(mesh, "upper.bottom"), 2);  // an interface, with both sides
  EXPECT_DOUBLE_EQ(tag_length(mesh, "notch"), 0.75);
  EXPECT_EQ(mesh.coarse()->boundary_tag("crack").members.size(), 4);
  EXPECT_ERROR(InputError, mesh.coarse()->tag("notch.left"), "holds no cell or edge");
}

TEST(DrawnShapes, MatchingSidesCanBeMadePeriodic) {
  const Drawn cell = Drawn::polygon({{0, 0}, {2, 0}, {2.5, 1}, {0.5, 1}});
  shapes::Domain domain{
      cell - Drawn::disc({0.4, 0.25}, 0.2), {{"cell", cell}}, {{1, 0}, {1.7, 0.6}}};
  EXPECT_FALSE(
      domain.mesh().set_periodic("cell.side2", "cell.side4").coarse()->periodic_sides.empty());
  domain.matching = {{"cell.side2", "cell.side4"}, {"cell.side1", "cell.side3"}};
  Mesh mesh = domain.mesh();
  mesh.set_periodic("cell.side2", "cell.side4")
      .set_periodic("cell.side1", "cell.side3")
      .name_point("inner", {1.7, 0.6})
      .name_point("foot", {1, 0});
  EXPECT_GT(mesh.coarse()->periodic_sides.size(), 4);
}

TEST(DrawnShapes, MistakesNameTheirCause) {
  const Drawn square = Drawn::rectangle({0, 0}, {1, 1});
  EXPECT_ERROR(InputError, meshed(square - square), "the domain is empty");
  EXPECT_ERROR(InputError, meshed(square + square.moved(1, 1)), "in one point only, at (1, 1)");
  EXPECT_ERROR(InputError, Drawn::polygon({{0, 0}, {1, 1}, {1, 0}, {0, 1}}),
               "crosses or touches itself");
  EXPECT_ERROR(InputError, square.rounded(0.6), "it would overlap");
  EXPECT_ERROR(InputError, square.rounded(1.2, {0, 0}), "a side is too short");
  EXPECT_ERROR(InputError, (square - Drawn::disc({0.05, 0.05}, 0.02)).rounded(0.4),
               "is in the way");
  EXPECT_ERROR(InputError, square.repeated(1000, 1000, 2, 2), "the limit is 20000");
  EXPECT_ERROR(InputError, square + Drawn::rectangle({0, 2}, {1, 2 + 1e-10}), "is thinner than");
}

TEST(DrawnShapes, RandomCombinationsAreMeshedOrRightlyRefused) {
  int meshes = 0;
  for (unsigned i = 0; i < 24; ++i) {
    const ShapeTrial trial =
        try_random_shape(i < 20 ? i : std::array{129U, 341U, 856U, 4702U}[i - 20]);
    EXPECT_NE(trial.outcome, ShapeTrial::Outcome::wrong) << trial.formula << ": " << trial.remark;
    meshes += trial.outcome == ShapeTrial::Outcome::meshed ? 1 : 0;
  }
  EXPECT_GT(meshes, 15);
}

}  // namespace
}  // namespace pudwr::test
