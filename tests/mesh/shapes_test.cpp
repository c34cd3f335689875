#include "mesh/shapes/outline.hpp"
#include "tests/mesh/measures.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

constexpr double half_turn = std::numbers::pi;

std::vector<Point> scaled_by(double factor, std::vector<Point> corners) {
  for (Point& corner : corners) corner = factor * corner;
  return corners;
}

/// Random corners, untangled by reversing the stretch between two sides that cross.
std::vector<Point> random_polygon(Random& random, std::size_t count) {
  Chain chain;
  while (chain.points.size() < count) chain.points.push_back({uniform(random), uniform(random)});
  while (const auto crossing = chain.crossing()) {
    std::reverse(&chain.points[crossing->links[0]] + 1, &chain.points[crossing->links[1]] + 1);
  }
  return chain.points;
}

double sharpest_corner(const Chain& chain) {
  double sharpest = half_turn;
  for (std::size_t i = 0; i < chain.points.size(); ++i) {
    const Point corner = chain.point(i + 1);
    sharpest = std::min(
        sharpest, std::abs(turn_between(chain.point(i) - corner, chain.point(i + 2) - corner)));
  }
  return sharpest;
}

TEST(Grid, HasItsLinesExactly) {
  const Mesh mesh = Mesh::grid({0.1, 0.115, 0.355}, {-1, 0.3}, 3, 2);
  ASSERT_EQ(mesh.coarse()->cells.size(), 12);
  EXPECT_EQ(mesh.coarse()->nodes[3].x, 0.115);
  EXPECT_EQ(mesh.coarse()->nodes.back().x, 0.355);
  EXPECT_EQ(mesh.coarse()->nodes.back().y, 0.3);
  EXPECT_TRUE(Forest(mesh.coarse()).is_axis_parallel());
  EXPECT_NEAR(tag_length(mesh, "top"), 0.255, 1e-15);
  EXPECT_ERROR(InputError, Mesh::grid({0, 2, 1}, {0, 1}), "1 follows 2");
}

TEST(Disc, IsRoundAndWellShaped) {
  const Mesh mesh = Mesh::disc({3, -1}, 2);
  EXPECT_NEAR(mesh_area(mesh), 4 * half_turn, 1e-13);
  EXPECT_GT(worst_corner_shape(mesh), 0.7);
  EXPECT_THAT(mesh.warnings(), ElementsAre());
}

TEST(Polygon, CommonShapesGetFewGoodCells) {
  const std::vector<std::pair<std::vector<Point>, std::size_t>> shapes{
      {{{0, 0}, {1, 0}, {1, 1}, {0, 1}}, 1},
      {{{0, 0}, {2, 0}, {1, 1.7}}, 3},
      {{{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}}, 3},
      {{{0, 0}, {2, 0}, {2, 2}, {4, 2}, {6, 4}, {4, 4}, {4, 6}, {0, 2}}, 16},
      {{{0, 0}, {100, 0}, {100, 1}, {0, 1}}, 32},
      {{{0, 0}, {30, 0}, {30, 1}, {1, 1}, {1, 20}, {0, 20}}, 20},
      {{{0, 0}, {1, 0}, {1, 0.999}, {0.999, 1}, {0, 1}}, 80}};
  for (const auto& [corners, most_cells] : shapes) {
    const Mesh mesh = Mesh::polygon(corners);
    EXPECT_LE(mesh.coarse()->cells.size(), most_cells);
    // A slender part keeps its flat cells.
    EXPECT_GT(worst_corner_shape(mesh), most_cells == 20 || most_cells == 32 ? 0 : 0.2)
        << most_cells;
    for (const double unit : {1e-12, 3.7e21}) {
      EXPECT_EQ(Mesh::polygon(scaled_by(unit, corners)).coarse()->cells.size(),
                mesh.coarse()->cells.size());
    }
  }
}

TEST(Polygon, RandomOnesAreFilledExactly) {
  Random random(1);
  for (std::size_t draw = 0; draw < 40; ++draw) {
    const Chain chain{random_polygon(random, 3 + draw % 12), {}};
    const Mesh mesh = Mesh::polygon(chain.points);
    EXPECT_NEAR(mesh_area(mesh), std::abs(chain.area()), 1e-13) << draw;
    EXPECT_GT(worst_corner_shape(mesh), std::min(0.015, sharpest_corner(chain) / 4)) << draw;
    for (std::size_t i = 0; i < chain.points.size(); ++i) {
      EXPECT_NEAR(tag_length(mesh, "side" + std::to_string(i + 1)),
                  length(chain.point(i + 1) - chain.point(i)), 1e-13);
    }
  }
}

TEST(Polygon, CurvesBendWholeSidesAndSmoothCornersAway) {
  const Mesh ellipse =
      Mesh::polygon({{5, 0}, {0, -1}, {-5, 0}, {0, 1}}).set_ellipse("boundary", {0, 0}, 5, 1);
  EXPECT_NEAR(mesh_area(ellipse), 5 * half_turn, 1e-12);
  EXPECT_GT(worst_corner_shape(ellipse), 0.3);
  const Mesh plate =
      Mesh::polygon({{1, 0}, {20, 0}, {20, 20}, {0, 20}, {0, 1}}).set_circle("SIDE5", {0, 0}, 1);
  EXPECT_NEAR(mesh_area(plate), 400 - half_turn / 4, 1e-11);
  EXPECT_GT(worst_corner_shape(plate), 0.2);
  // The outer side's chord would cross the inner sides.
  const Mesh arch = Mesh::polygon(
      {{1, 0}, {1.05, 0}, {0, 1.05}, {0, 1}, {0.6, 0.8}},
      {{"side2", {0, 0}, 1.05, 1.05}, {"side4", {0, 0}, 1, 1}, {"side5", {0, 0}, 1, 1}});
  EXPECT_NEAR(mesh_area(arch), 0.1025 * half_turn / 4, 1e-14);
  EXPECT_GT(worst_corner_shape(arch), 0.1);
}

TEST(Polygon, RefusesWhatIsNotSimple) {
  EXPECT_ERROR(InputError, Mesh::polygon({{0, 0}, {1, 1}, {1, 0}, {0, 1}}),
               "side1 meets side3 at (0.5, 0.5)");
  EXPECT_ERROR(InputError, Mesh::polygon({{0, 0}, {2, 0}, {2, 1}, {1, 0}, {0, 1}}), "at (1, 0)");
  EXPECT_ERROR(InputError, Mesh::polygon({{0, 0}, {1, 0}, {2, 0}}), "touches itself");
  EXPECT_ERROR(InputError, Mesh::polygon({{0, 0}, {1, 0}, {1, 0}, {0, 1}}), "side2 has no length");
  EXPECT_ERROR(InputError, Mesh::polygon({{-1, 0}, {1, 0}, {0, 2}}).set_circle("side1", {0, 0}, 1),
               "either half");
  EXPECT_ERROR(InputError,
               Mesh::polygon({{0, 0}, {1, 0}, {0, 1}})
                   .name_point("origin", {0, 0})
                   .set_circle("side2", {0, 0}, 1),
               "before naming");
}

TEST(Quadrilateral, AllCellsFollowItsCurvedSides) {
  for (const int n : {1, 3}) {
    const Mesh mesh = Mesh::quadrilateral({{{2, 0}, {3.25, 0}, {0, 2.75}, {0, 1}}}, n, n)
                          .set_ellipse("left", {0, 0}, 2, 1)
                          .set_ellipse("right", {0, 0}, 3.25, 2.75);
    EXPECT_NEAR(mesh_area(mesh), (3.25 * 2.75 - 2) * half_turn / 4, 1e-13);
    for (const Index side : mesh.coarse()->tag("left").members) {
      const auto [x, y] = mesh.coarse()->cells[side / 4].map.on_side(side % 4, 0.3);
      EXPECT_NEAR(std::hypot(x / 2, y), 1, 1e-15);
    }
  }
  const Mesh ring = Mesh::quadrilateral({{{0, 1}, {0, 1.02}, {1.02, 0}, {1, 0}}}, 2, 3)
                        .set_curves({{"left", {0, 0}, 1, 1}, {"right", {0, 0}, 1.02, 1.02}});
  EXPECT_NEAR(length(ring.coarse()->cells[2].map.on_side(1, 0.3)), 1.01, 1e-15);
}

TEST(CircleHint, ComesForManyCornersOnACircleOnly) {
  const auto regular = [](int count) {
    std::vector<Point> corners;
    for (int i = 0; i < count; ++i) {
      corners.push_back(
          {1 + 2 * std::cos(2 * half_turn * i / count), 2 * std::sin(2 * half_turn * i / count)});
    }
    return Mesh::polygon(corners);
  };
  EXPECT_THAT(regular(16).warnings(), ElementsAre(HasSubstr("boundary = circle(1, 0, 2)")));
  EXPECT_THAT(regular(16).set_circle("boundary", {1, 0}, 2).warnings(), ElementsAre());
  EXPECT_THAT(regular(8).warnings(), ElementsAre());
  EXPECT_THAT(Mesh::read_gmsh(source_folder / "tests/data/hoop_support.msh")
                  .set_circle("rim", {0, 0}, 0.5)
                  .warnings(),
              ElementsAre(HasSubstr("hoop = circle(0, 0, 0.2)")));
}

}  // namespace
}  // namespace pudwr::test
