#include "mesh/forest/point_location.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

Mesh unit_disc() {
  return Mesh::read_gmsh(source_folder / "apps/problems/disc.msh").set_circle("rim", {0, 0}, 1);
}

TEST(CellMap, RefinedEdgesLieOnTheCircle) {
  const Forest forest(unit_disc().refine(3).coarse());
  for (const Index side : forest.coarse().tag("rim").members) {
    ASSERT_EQ(cells_along(forest, side).size(), 8);
    for (const Index cell : cells_along(forest, side)) {
      EXPECT_NEAR(length(forest.map(forest.leaf(cell), point_on_side(side % 4, 0.3)).position), 1,
                  1e-15);
    }
  }
}

TEST(CellMap, DerivativesAgreeWithDifferences) {
  for (const Mesh& mesh :
       {unit_disc(), Mesh::read_gmsh(source_folder / "tests/data/plate_quad9.msh")}) {
    for (const CoarseCell& cell : mesh.coarse()->cells) {
      const Point at{0.3, 0.8};
      const auto difference = [&](Point step) {
        return 5e5 * (cell.map(at + step).position - cell.map(at - step).position);
      };
      EXPECT_LT(length(difference({1e-6, 0}) - cell.map(at).d_xi), 1e-8);
      EXPECT_LT(length(difference({0, 1e-6}) - cell.map(at).d_eta), 1e-8);
    }
  }
}

TEST(CellMap, AGridAgreesWithItsSinglePoints) {
  const std::array<std::vector<double>, 2> grid{{{0, 0.3, 0.9}, {0.2, 1}}};
  Random random(3);
  std::vector<MappedPoint> mapped;
  for (const Mesh& mesh : {unit_disc(), twisted_square(random),
                           Mesh::read_gmsh(source_folder / "tests/data/plate_quad9.msh")}) {
    const auto forest = random_forest(mesh, random, 2);
    for (const Leaf& leaf : forest->leaves()) {
      forest->map_grid(leaf, grid, mapped);
      ASSERT_EQ(mapped.size(), 6);
      for (std::size_t i = 0; i < mapped.size(); ++i) {
        const MappedPoint single = forest->map(leaf, {grid[0][i % 3], grid[1][i / 3]});
        for (const auto part : {&MappedPoint::position, &MappedPoint::d_xi, &MappedPoint::d_eta}) {
          EXPECT_LT(length(mapped[i].*part - single.*part), 1e-14);
        }
      }
    }
  }
}

TEST(PointLocation, FindsRandomPointsInCurvedCells) {
  Random random(1);
  const auto forest = random_forest(unit_disc(), random);
  for (int i = 0; i < 200; ++i) {
    const double angle = uniform(random, 0, 7);
    const Point point =
        std::min(1., uniform(random, 0, 1.2)) * Point{std::cos(angle), std::sin(angle)};
    for (const auto& [cell, reference] : locate(*forest, point)) {
      EXPECT_LT(length(forest->map(forest->leaf(cell), reference).position - point), 1e-10);
    }
  }
}

TEST(PointLocation, FindsEveryCellThatTouchesThePoint) {
  const Forest forest =
      Forest(Mesh::rectangle({0, 0}, {2, 2}, 2, 2).coarse()).refined(std::array{0});
  EXPECT_EQ(locate(forest, {0.3, 0.3}).size(), 1);
  EXPECT_EQ(locate(forest, {1, 0.3}).size(), 2);
  EXPECT_EQ(locate(forest, {1, 0.5}).size(), 3);  // a hanging node
  EXPECT_EQ(locate(forest, {1, 1}).size(), 4);
  EXPECT_EQ(locate(forest, {2, 1}).size(), 2);
  EXPECT_EQ(locate(forest, {2, 2}).size(), 1);
}

TEST(PointLocation, NamesAPointOutsideOrInAHole) {
  const Mesh frame = Mesh::rectangle({0, 0}, {3, 3}, 3, 3).remove_cells([](Point p) {
    return length(p - Point{1.5, 1.5}) < 0.1;
  });
  EXPECT_ERROR(InputError, locate(*frame.coarse(), {1.5, 1.25}), "(1.5, 1.25)");
  EXPECT_ERROR(InputError, locate(*frame.coarse(), {3.001, 1}), "(3.001, 1)");
}

TEST(Mesh, NamesItsSidesInEitherOrientation) {
  for (const double height : {1., -1.}) {
    const Mesh mesh = Mesh::quadrilateral({{{0, 0}, {3, 0}, {3, height}, {0, height}}}, 3, 2);
    ASSERT_EQ(mesh.coarse()->tag("bottom").members.size(), 3);
    for (const Index side : mesh.coarse()->tag("bottom").members) {
      EXPECT_EQ(mesh.coarse()->nodes[mesh.coarse()->nodes_of_side(side)[0]].y, 0);
    }
  }
}

TEST(Mesh, RefusesWhatCannotBeAMesh) {
  EXPECT_ERROR(InputError, Mesh::rectangle({1, 0}, {0, 1}), "x0 < x1");
  EXPECT_ERROR(InputError, Mesh::quadrilateral({{{0, 0}, {1, 0}, {0.2, 0.2}, {0, 1}}}),
               "not convex");
  EXPECT_ERROR(InputError, Mesh::rectangle({0, 0}, {1, 1}, 100000, 100000), "limit");
  EXPECT_ERROR(InputError, Mesh::rectangle({0, 0}, {1, 1}).refine(30), "limit");
  EXPECT_ERROR(InputError, Mesh::rectangle({0, 0}, {1, 1}).remove_cells([](Point) { return true; }),
               "no cells");
  EXPECT_ERROR(InputError, Mesh::rectangle({0, 0}, {1, 1}).set_circle("lft", {0, 0}, 1),
               "did you mean 'left'");
  EXPECT_ERROR(InputError, Mesh::rectangle({0, 0}, {1, 1}).set_circle("left", {0, 0}, 1),
               "not on a circle");
}

}  // namespace
}  // namespace pudwr::test
