#include <numbers>

#include "mesh/domain/fitting.hpp"
#include "mesh/domain/remeshing.hpp"
#include "pudwr/shapes.hpp"
#include "tests/mesh/measures.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"

namespace pudwr::test {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

double area_inside(const shapes::Shape& shape) { return mesh_area(shapes::Domain{shape}.mesh()); }

shapes::Shape polar_curve(const std::function<double(double)>& radius) {
  return shapes::Shape::curve(
      [&](double s) {
        return radius(s) * Point{std::cos(s), std::sin(s)};
      },
      0, full_turn);
}

TEST(Chebyshev, GivesValuesSlopesAndParts) {
  const detail::Chebyshev series(20, [](double t) { return std::exp(t); });
  EXPECT_NEAR(series(0.3)[0], std::exp(0.3), 1e-14);
  EXPECT_NEAR(series(0.3)[1], std::exp(0.3), 1e-12);
  EXPECT_NEAR(series.part_off_chord(0.8, 0.2)(0.5)[0],
              std::exp(0.5) - (std::exp(0.8) + std::exp(0.2)) / 2, 1e-14);
  EXPECT_TRUE(detail::Chebyshev(8, [](double t) { return 3 * t; }).off_chord(1e-15).is_zero());
}

TEST(Fitting, FindsLinesArcsAndTheCornerBetweenThem) {
  const auto hook = [](double s) {
    return s < 0 ? Point{1 - s, 0} : Point{std::cos(s), std::sin(s)};
  };
  const auto segments = detail::fitted_segments({hook, detail::even_samples(-0.777, 1, 100)});
  ASSERT_EQ(segments.size(), 2);
  EXPECT_FALSE(segments[0].is_curved());
  EXPECT_LT(detail::length(segments[0].to - Point{1, 0}), 1e-11);
  EXPECT_NEAR(segments[1].angle, 1, 1e-10);
}

TEST(Fitting, DoesNotDependOnTheSpeed) {
  const auto parabola = [](double s) { return Point{s, std::sqrt(s)}; };
  for (const auto& segment : detail::fitted_segments({parabola, detail::even_samples(0, 1, 50)})) {
    for (const double t : {0.01, 0.4, 0.9}) {
      EXPECT_NEAR(segment.at(t).x, std::pow(segment.at(t).y, 2), 1e-14);
    }
  }
}

TEST(FreeForm, RandomCurvesEncloseTheirAreas) {
  Random random(37);
  for (int trial = 0; trial < 12; ++trial) {
    const double depth = uniform(random, 0, 0.5);
    const double phase = uniform(random, 0, 6);
    const shapes::Shape flower =
        polar_curve([&](double s) { return 1 + depth * std::cos((2 + trial % 5) * s + phase); });
    const double area = std::numbers::pi * (1 + depth * depth / 2);
    EXPECT_NEAR(area_inside(flower), area, 1e-11) << trial;
    const shapes::Shape knife = shapes::Shape::disc({uniform(random), uniform(random)}, 0.9);
    EXPECT_NEAR(area_inside(flower * knife) + area_inside(flower - knife), area, 1e-10) << trial;
  }
}

TEST(FreeForm, ACurveMayHaveCusps) {
  const auto astroid = [](double s) {
    return Point{std::pow(std::cos(s), 3), std::pow(std::sin(s), 3)};
  };
  EXPECT_NEAR(area_inside(shapes::Shape::curve(astroid, 0.1, 0.1 + full_turn)),
              3 * std::numbers::pi / 8, 1e-11);
}

TEST(FreeForm, ASplineIsSmoothButForItsCorners) {
  std::vector<Point> circle;
  std::vector<Point> lens;
  for (int i = 0; i <= 100; ++i) {
    circle.push_back({std::cos(full_turn * i / 100), -std::sin(full_turn * i / 100)});
    const double x = circle.back().x;
    lens.push_back({x, (i < 50 ? 0.2 : -0.2) * (1 - x * x)});
  }
  EXPECT_NEAR(area_inside(shapes::Shape::spline(circle)), std::numbers::pi, 1e-6);
  EXPECT_NEAR(area_inside(shapes::Shape::spline(lens)), 1.6 / 3, 1e-7);
  EXPECT_GT(area_inside(shapes::Shape::spline({{0, 0}, {1, 0}, {1, 1}, {0, 1}})), 1.5);
}

TEST(FreeForm, BadCurvesAreRefused) {
  using shapes::Shape;
  EXPECT_ERROR(InputError,
               Shape::curve(
                   [](double s) {
                     return Point{std::sin(s + 0.1), std::sin(2 * s)};
                   },
                   0, full_turn),
               "crosses or touches itself");
  EXPECT_ERROR(InputError,
               Shape::curve(
                   [](double s) {
                     return Point{std::cos(s), std::sin(s)};
                   },
                   0, 2 * full_turn),
               "crosses or touches itself");
  EXPECT_ERROR(InputError,
               Shape::curve(
                   [](double s) {
                     return Point{std::cos(s), std::sin(s)};
                   },
                   0, 6.283),
               "miss each other");
  EXPECT_ERROR(InputError, polar_curve([](double s) { return std::sqrt(3 - s); }), "not finite");
  EXPECT_ERROR(InputError, polar_curve([](double s) { return s < 3 ? 1 : 2; }), "jumps");
  EXPECT_ERROR(InputError, Shape::curve([](double) { return Point{1, 1}; }, 0, 1), "no length");
  EXPECT_ERROR(InputError, Shape::spline({{0, 0}, {1, 0}, {0, 0}}), "from 3 to 2000");
  EXPECT_ERROR(InputError, Shape::spline({{0, 0}, {1, 1}, {1, 0}, {0, 1}}), "crosses");
}

TEST(Remeshing, KeepsTagsPointsAndPeriodicSides) {
  Mesh mesh = Mesh::rectangle({0, 0}, {2, 1}, 4, 2);
  mesh.name_region("west", [](Point p) { return p.x < 0.5; }).name_point("middle", {1, 0.5});
  mesh.set_periodic("left", "right");
  const auto anew =
      detail::remeshed(*mesh.coarse(), {.curves = {{{{-1, 0.1}, {3, 0.7}}}}, .tag = "cut"});
  ASSERT_TRUE(anew.has_value());
  const detail::CoarseMesh cut = anew.value_or(detail::CoarseMesh{});
  EXPECT_NEAR(mesh_area(Mesh(cut)), 2, 1e-13);
  for (detail::Index cell = 0; cell < std::ssize(cut.cells); ++cell) {
    EXPECT_EQ(std::ranges::count(cut.tag("west").members, cell),
              cut.cells[cell].map.centre().x < 0.5 ? 1 : 0);
  }
  EXPECT_EQ(cut.nodes[cut.tag("middle").members.at(0)].x, 1);
  EXPECT_EQ(cut.periodic_sides.size(), cut.tag("left").members.size());
  EXPECT_GE(cut.periodic_sides.size(), 3);
  EXPECT_GE(cut.tag("cut").members.size(), 4);
  EXPECT_FALSE(detail::remeshed(*mesh.coarse(), {.curves = {{{{0, 0.5}, {2, 0.5}}}}}).has_value());
}

TEST(DrawnShapes, AnInnerCornerAmongFlatCellsIsGraded) {
  using shapes::Shape;
  const auto cells = [](double size) {
    const Shape notch = Shape::rectangle({0, 0}, {size, size});
    return shapes::Domain{Shape::rectangle({0, 0}, {1, 1}).minus({notch})}
        .mesh()
        .coarse()
        ->cells.size();
  };
  EXPECT_EQ(cells(0.1), 3);
  EXPECT_GT(cells(0.001), 10);
}

TEST(FreeForm, AnUnusedShapeLeavesNoTrace) {
  const shapes::Shape box = shapes::Shape::rectangle({0, 0}, {1, 1});
  shapes::Domain domain{box, {{"box", box}, {"spot", shapes::Shape::disc({1, 0.5}, 0.2)}}};
  EXPECT_GT(domain.mesh().coarse()->cells.size(), 1);
  domain.used = {"box.left"};
  EXPECT_EQ(domain.mesh().coarse()->cells.size(), 1);
  domain.used = {"spot.outline"};
  EXPECT_FALSE(domain.mesh().coarse()->tag("spot.outline").members.empty());
}

}  // namespace
}  // namespace pudwr::test
