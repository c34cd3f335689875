#include "mesh/editing/coarsening.hpp"
#include "mesh/editing/common_parts.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

TEST(Coarsening, KeepsTheDepthsAskedForAndTheHighestDegrees) {
  Random random(2);
  const Mesh mesh = twisted_square(random);
  for (int trial = 0; trial < 5; ++trial) {
    const auto fine = with_random_degrees(*random_forest(mesh, random), random);
    std::vector<int> depths(fine->cell_count());
    EXPECT_EQ(coarsened(*fine, depths).cell_count(), 9);
    for (Index cell = 0; cell < fine->cell_count(); cell += 7) {
      depths[cell] = fine->leaf(cell).depth;
    }
    const auto coarse = std::make_shared<Forest>(coarsened(*fine, depths));
    EXPECT_LT(coarse->cell_count(), fine->cell_count());
    for (const auto& [part, merged] : overlaps_of({fine}, {coarse})) {
      const Leaf& before = fine->leaf(part.root);
      const Leaf& after = coarse->leaf(merged.root);
      EXPECT_GE(after.depth, depths[part.root]);
      EXPECT_LE(after.depth, before.depth);
      for (const int d : {0, 1}) {
        EXPECT_GE(coarse->extra_degrees(merged.root)[d], fine->extra_degrees(part.root)[d]);
      }
    }
  }
}

TEST(Overlaps, TileTheLeavesOfTwoDifferentlyCutMeshesAndAgreeOnThePlaces) {
  Random random(4);
  const Mesh mesh = twisted_square(random);
  const std::array cuts{cut_along(*mesh.coarse(), {{4, 0, 0.25}, {0, 1, 1. / 64}}),
                        cut_along(*mesh.coarse(), {{4, 0, 0.375}, {8, 0, 0.5}})};
  std::array<CutForest, 2> forests;
  std::array<Vector, 2> covered;
  for (const int i : {0, 1}) {
    forests[i] = {random_forest(Mesh(cuts[i].mesh), random), cuts[i].parts};
    covered[i].resize(forests[i].forest->cell_count());
  }
  for (const std::array<CellPart, 2>& parts : overlaps_of(forests[0], forests[1])) {
    std::array<Point, 2> places;
    for (const int i : {0, 1}) {
      const Point size = parts[i].high - parts[i].low;
      covered[i][parts[i].root] += size.x * size.y;
      const Forest& forest = *forests[i].forest;
      places[i] = forest.map(forest.leaf(parts[i].root), parts[i].at({0.2, 0.7})).position;
    }
    EXPECT_LT(length(places[0] - places[1]), 1e-13);
  }
  for (const Vector& areas : covered) {
    EXPECT_THAT(areas, ::testing::Each(::testing::DoubleNear(1, 1e-12)));
  }
}

}  // namespace
}  // namespace pudwr::test
