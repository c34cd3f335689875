#include "mesh/editing/overlap.hpp"
#include "mesh/forest/point_location.hpp"
#include "pudwr/text.hpp"
#include "tests/mesh/measures.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

constexpr std::array length_units{1e-12, 1., 1e21};

CoarseMesh side_by_side(const Mesh& first, const Mesh& second) {
  CoarseMesh mesh = *first.coarse();
  for (CoarseCell cell : second.coarse()->cells) {
    for (Index& node : cell.nodes) node += static_cast<Index>(mesh.nodes.size());
    mesh.cells.push_back(cell);
  }
  mesh.nodes.insert(mesh.nodes.end(), second.coarse()->nodes.begin(), second.coarse()->nodes.end());
  mesh.connect();
  return mesh;
}

TEST(Overlap, IsRefusedInAnyUnitButTouchingIsNot) {
  for (const double u : length_units) {
    const Mesh plate = Mesh::rectangle({0, 0}, {u, u}, 5, 5);
    const auto add = [&](const Mesh& other) { refuse_overlap(side_by_side(plate, other)); };
    EXPECT_NO_THROW(add(Mesh::rectangle({u, 0}, {2 * u, u}, 3, 7)));
    EXPECT_NO_THROW(add(Mesh::disc({1.5 * u, 0.3 * u}, 0.5 * u)));
    EXPECT_ERROR(InputError, add(plate), "overlap");
    EXPECT_ERROR(InputError, add(Mesh::rectangle({0.999 * u, 0}, {2 * u, u}, 3, 7)), "overlap");
    EXPECT_ERROR(InputError, add(Mesh::disc({0.5 * u, 0.5 * u}, 1e-3 * u)), "cell 13 near");
  }
}

TEST(Overlap, AllowsPiecesThatMeetAlongACircleWithOtherNodes) {
  const auto on_circle = [](double radius, int degrees) {
    return radius * Point{std::cos(degrees * one_degree), std::sin(degrees * one_degree)};
  };
  const Mesh outer =
      Mesh::polygon({{1, 0}, {2, 0}, {2, 2}, {0, 2}, {0, 1}, on_circle(1, 60), on_circle(1, 30)});
  const Mesh inner = Mesh::polygon({{0, 0}, {1, 0}, on_circle(1, 45), {0, 1}});
  EXPECT_NO_THROW(refuse_overlap(side_by_side(outer, inner)));
  EXPECT_NO_THROW(refuse_overlap(
      side_by_side(Mesh::polygon({{1, 0}, {2, 0}, {0, 2}, {0, 1}}, {{"side4", {0, 0}, 1, 1}}),
                   Mesh::disc({0, 0}, 1))));
}

TEST(TypedDigits, PutAPointOnTheBoundary) {
  for (const double u : length_units) {
    const Mesh disc = Mesh::disc({0, 0}, u);
    for (const Point typed :
         {Point{0.7071068, 0.7071068}, {0.709, 0.706}, {0.0523, 0.999}, {0.5, 0.86603}}) {
      const Point scaled{std::stod(to_text(u * typed.x)), std::stod(to_text(u * typed.y))};
      const auto [cell, reference] = locate(*disc.coarse(), scaled).at(0);
      const Point found = 1 / u * disc.coarse()->cells[cell].map(reference).position;
      EXPECT_LT(length(found - 1 / length(typed) * typed), 1e-9);
    }
    EXPECT_ERROR(InputError, locate(*disc.coarse(), u * Point{0.7072, 0.7072}), "outside");
    EXPECT_ERROR(InputError, locate(*disc.coarse(), u * Point{0.5, 0.8662}), "outside");
    const Mesh square = Mesh::rectangle({0, 0}, {u, u});
    for (const double x : {2., 1.5, 1.1, 1.04, 1.000001, -1e-4}) {
      EXPECT_ERROR(InputError, locate(*square.coarse(), u * Point{x, 0.5}), "outside") << x;
    }
  }
}

TEST(Selection, CutsTheCellsAlongABorder) {
  for (const double u : length_units) {
    const Mesh wall = Mesh::rectangle({0, 0}, {0.3 * u, u}, 4, 2);
    const auto brick = [&](Point p) { return p.x < 0.2 * u; };
    EXPECT_EQ(Mesh(wall).name_region("brick", brick).settled().coarse()->cells.size(), 10);
    EXPECT_NEAR(tag_length(Mesh(wall).name_boundary("warm", brick).settled(), "warm") / u, 1.4,
                1e-14);
    EXPECT_NEAR(mesh_area(Mesh(wall).remove_cells(brick)) / (u * u), 0.1, 1e-14);
    const auto round = [&](Point p) { return length(p) < 0.4 * u; };
    EXPECT_ERROR(InputError, Mesh(wall).remove_cells(round).settled(), "[shapes]");
  }
}

TEST(Selection, IgnoresSliversOfEdgesAndPlacesWhereTheConditionFails) {
  for (const double u : length_units) {
    for (const int n : {1, 4, 100}) {
      Mesh mesh = Mesh::rectangle({0, 0}, {u, u}, n, n);
      mesh.name_boundary("b", [&](Point p) { return p.x < 0.999 * u; });
      EXPECT_NEAR(tag_length(mesh.settled(), "b") / u, 3, 1e-12);
    }
  }
  const auto at_centre_only = [](Point p) { return p.x == 0.5 ? true : throw InputError("no"); };
  EXPECT_NO_THROW(Mesh::rectangle({0, 0}, {1, 1}).name_region("a", at_centre_only).settled());
}

TEST(Interface, HoldsBothSides) {
  Mesh mesh = Mesh::rectangle({0, 0}, {2, 2}, 2, 2);
  mesh.name_interface("joint", [](Point p) { return p.x == 1; });
  EXPECT_THAT(mesh.coarse()->tag("joint").members, ElementsAre(1, 4, 9, 12));
  EXPECT_ERROR(InputError, mesh.name_interface("none", [](Point p) { return p.x == 0; }),
               "interior edge");
}

TEST(PointTag, IsAVertexOrNamesTheNearest) {
  Mesh mesh = Mesh::rectangle({0, 0}, {1, 1}, 3, 1).name_point("pin", {0.333, 1});
  EXPECT_THAT(mesh.coarse()->tag("pin", Tag::Kind::points).members, ElementsAre(5));
  EXPECT_ERROR(InputError, mesh.name_point("off", {0.7, 0}), "the nearest is (0.6666666667, 0)");
  EXPECT_ERROR(InputError, mesh.coarse()->boundary_tag("pin"), "is a point");
  mesh.remove_cells([](Point p) { return p.x < 0.6; });
  EXPECT_ERROR(InputError, mesh.coarse()->tag("pin"), "holds no vertex");
}

TEST(Periodic, PairsSidesAndFollowsRemovedCells) {
  Mesh mesh = Mesh::rectangle({0, 0}, {2, 2}, 2, 2).set_periodic("left", "right");
  EXPECT_THAT(mesh.coarse()->periodic_sides, ElementsAre(std::array{0, 5}, std::array{8, 13}));
  EXPECT_ERROR(InputError, Mesh(mesh).set_periodic("right", "left"), "twice");
  EXPECT_ERROR(InputError, Mesh(mesh).remove_cells([](Point p) { return p.x + p.y < 1.5; }),
               "partner");
  mesh.remove_cells([](Point p) { return p.y < 1; });
  EXPECT_THAT(mesh.coarse()->periodic_sides, ElementsAre(std::array{0, 5}));
  EXPECT_ERROR(InputError, Mesh::rectangle({0, 0}, {2, 1}).set_periodic("left", "top"),
               "not moved or turned copies");
}

TEST(Periodic, MeshesAPolygonsSidesAlike) {
  for (const double u : length_units) {
    // The notch calls for small cells on the left only.
    std::vector<Point> corners{{0, 0}, {0, 2}, {0.1, 2}, {0.05, 0.7}, {1, 2}, {3, 2}, {3, 0}};
    for (Point& corner : corners) corner = u * corner;
    const Mesh mesh = Mesh::polygon(corners).set_periodic("side1", "side6");
    EXPECT_GT(mesh.coarse()->periodic_sides.size(), 2);
    EXPECT_EQ(mesh.coarse()->periodic_sides.size(), mesh.coarse()->tag("side6").members.size());
  }
}

}  // namespace
}  // namespace pudwr::test
