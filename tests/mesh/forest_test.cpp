#include "mesh/editing/limits.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/forest_check.hpp"
#include "tests/support/meshes.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

TEST(Forest, StaysValidUnderRandomRefinementInAnyOrientation) {
  for (unsigned seed = 0; seed < 30; ++seed) {
    Random random(seed);
    const auto forest = random_forest(twisted_square(random), random, 4);
    EXPECT_EQ(find_defect(*forest), "") << "seed " << seed;
    EXPECT_GT(forest->hanging_node_count(), 0);
  }
}

TEST(Forest, TheValidityCheckNoticesCellsThatDoNotMeet) {
  CoarseMesh mesh = *Mesh::rectangle({0, 0}, {2, 1}, 2, 1).coarse();
  mesh.cells[1].map.move_corner(0, {1.1, 0});
  EXPECT_NE(find_defect(Forest(Mesh(mesh).coarse())), "");
}

TEST(Forest, ClosureCrossesEdgesButNotCorners) {
  const Forest once = Forest(Mesh::rectangle({0, 0}, {2, 2}, 2, 2).coarse()).refined(std::array{0});
  ASSERT_EQ(once.cell_count(), 7);
  EXPECT_EQ(once.hanging_node_count(), 2);
  const Forest twice = once.refined(std::array{3});  // the child at the centre
  EXPECT_EQ(twice.cell_count(), 16);
  EXPECT_EQ(twice.first_leaf(4) - twice.first_leaf(3), 1);
}

TEST(Forest, TheSidesOfASlitAreNotNeighbours) {
  const Forest forest(Mesh::read_gmsh(source_folder / "apps/problems/slit.msh").coarse());
  EXPECT_EQ(forest.coarse().tag("boundary").members.size(), 10);
  const Forest refined = forest.refined(std::array{0});
  EXPECT_EQ(refined.hanging_node_count(), 1);
  EXPECT_EQ(find_defect(refined), "");
}

TEST(Forest, StopsSplittingAtTheLargestDepth) {
  Forest forest(Mesh::rectangle({0, 0}, {1, 1}).coarse());
  for (int i = 0; i < max_depth + 5; ++i) forest = forest.refined(std::array{0});
  EXPECT_EQ(forest.leaf(0).depth, max_depth);
}

}  // namespace
}  // namespace pudwr::test
