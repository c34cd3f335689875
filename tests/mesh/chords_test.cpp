#include "mesh/editing/chords.hpp"
#include "mesh/forest/point_location.hpp"
#include "mesh/geometry/flatness.hpp"
#include "tests/mesh/measures.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/forest_check.hpp"
#include "tests/support/meshes.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

TEST(Chords, RunThroughTwistedCellsAndKeepAreaAndTags) {
  Random random(1);
  for (int draw = 0; draw < 10; ++draw) {
    const Mesh mesh = twisted_square(random);
    const CellCut cut{draw % 9, draw % 2, uniform(random, 1e-6, 0.9)};
    EXPECT_EQ(chord_of(Gluing(*mesh.coarse()), cut).size(), 3);
    const Mesh after(std::make_shared<CoarseMesh>(cut_along(*mesh.coarse(), {cut}).mesh));
    EXPECT_EQ(after.coarse()->cells.size(), 12);
    EXPECT_NEAR(mesh_area(after), 1, 1e-13);
    EXPECT_NEAR(tag_length(after, "west"), 1, 1e-13);
    EXPECT_NEAR(tag_length(after, "boundary"), 4, 1e-13);  // so no edge has come apart
  }
}

TEST(Chords, MakeThinCurvedCellsThatStillFillTheDisc) {
  const Mesh disc = Mesh::disc({0, 0}, 1);
  const Index side = disc.coarse()->tag("boundary").members[0];
  const CellCut cut{side / 4, 1 - direction_of_side(side % 4), side % 2 == 0 ? 1e-7 : 1 - 1e-7};
  const Mesh after(std::make_shared<CoarseMesh>(cut_along(*disc.coarse(), {cut}).mesh));
  EXPECT_NEAR(mesh_area(after), mesh_area(disc), 1e-12);
  const Forest forest(after.coarse());
  for (const Index rim : after.coarse()->tag("boundary").members) {
    EXPECT_GT(flatness_of(forest, forest.first_leaf(rim / 4)).ratio, 1e6);
  }
}

TEST(Chords, AReplantedForestIsValidAndKeepsItsDegrees) {
  Random random(2);
  const Mesh mesh = twisted_square(random);
  const auto old = with_random_degrees(*random_forest(mesh, random), random);
  const CutMesh cut = cut_along(*mesh.coarse(), {{4, 0, 0.25}, {4, 1, 1. / 16}});
  const Forest forest =
      transferred_to_cut_mesh(*old, std::make_shared<CoarseMesh>(cut.mesh), cut.parts);
  EXPECT_EQ(find_defect(forest), "");
  EXPECT_GT(forest.cell_count(), std::ssize(cut.parts));
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const Point middle = forest.map(forest.leaf(cell), {0.5, 0.5}).position;
    EXPECT_GE(forest.extra_degrees(cell)[0], old->extra_degrees(locate(*old, middle)[0].cell)[0]);
  }
}

}  // namespace
}  // namespace pudwr::test
