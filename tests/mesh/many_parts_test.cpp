// Meshes of many shapes and tags, where only the neighbourhood of each may cost work.
#include "mesh/domain/overlay.hpp"
#include "mesh/editing/condition_sampler.hpp"
#include "mesh/editing/selection.hpp"
#include "pudwr/shapes.hpp"
#include "tests/mesh/measures.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"

namespace pudwr::test {
namespace {

using namespace detail;
using shapes::Shape;
using std::numbers::pi;

/// 40 discs of radius 0.25 in the rectangle from (0, 0) to (9, 6).
Shape perforated_plate() {
  return Shape::rectangle({0, 0}, {9, 6}) - Shape::disc({1, 1}, 0.25).repeated(8, 5, 1, 1);
}
constexpr double perforated_area = 54 - 40 * pi / 16;

double area_of_shape(const Shape& shape) { return mesh_area(shapes::Domain{shape}.mesh()); }

TEST(ManyShapes, AnOverlayLeavesOutTheTracesFarFromOtherFigures) {
  const Shape plate = perforated_plate();
  const Shape tool = Shape::disc({1.5, 1}, 0.4);
  const Overlay overlay = overlay_of({&plate.figure(), &tool.figure()}, plate.figure().bounds(), 0);
  EXPECT_EQ(overlay.untouched.size(), plate.figure().traces.size() - 4);
  EXPECT_EQ(overlay.edges.size(), 16);  // each of eight quarter arcs is cut once
}

TEST(ManyShapes, AChainOfCutsGivesTheTracesOfOneCutByAll) {
  std::vector<Shape> tools;
  for (int k = 0; k < 60; ++k) {  // some overlap each other, and some the plate's edge
    tools.push_back(Shape::disc({0.45 * k, 1 + std::sin(k)}, 0.3));
  }
  const Shape plate = Shape::rectangle({0, 0}, {30, 3});
  Shape chain = plate;
  for (const Shape& tool : tools) chain = chain - tool;
  const Shape at_once = plate.minus(tools);
  ASSERT_EQ(chain.figure().traces.size(), at_once.figure().traces.size());
  for (const Trace& one : chain.figure().traces) {
    EXPECT_TRUE(std::ranges::any_of(at_once.figure().traces, [&](const Trace& other) {
      return length(one.segment.at(0.3) - other.segment.at(0.3)) < 1e-13 &&
             one.parts == other.parts;
    }));
  }
}

TEST(ManyShapes, ASmallChangeKnowsWhetherItIsInsideThoughItMeetsNoTrace) {
  const Shape plate = perforated_plate();
  const Shape in_a_hole = Shape::disc({4, 3}, 0.1);
  const Shape between_holes = Shape::disc({4.5, 3}, 0.1);
  EXPECT_NEAR(area_of_shape(plate - in_a_hole), perforated_area, 1e-11);
  EXPECT_NEAR(area_of_shape(plate - between_holes), perforated_area - pi / 100, 1e-11);
  EXPECT_NEAR(area_of_shape(between_holes + plate), perforated_area, 1e-11);
  EXPECT_NEAR(area_of_shape(Shape::disc({4, 3}, 0.25) + plate), perforated_area + pi / 16, 1e-11);
  EXPECT_NEAR(area_of_shape(plate - Shape::rectangle({3.5, 2.5}, {5, 3.5})),
              perforated_area - 1.5 + 1.5 * pi / 16, 1e-11);
}

TEST(ManyShapes, SlitsAndSeamsOutliveChangesElsewhere) {
  const Shape lined = perforated_plate() - Shape::line({0.5, 0.5}, {2.5, 0.5}) +
                      Shape::line({0.5, 5.5}, {2.5, 5.5});
  const Shape changed = lined - Shape::disc({8.5, 3}, 0.1) + Shape::disc({9, 3}, 0.1);
  for (const Trace::Role role : {Trace::Role::slit, Trace::Role::seam}) {
    EXPECT_EQ(std::ranges::count(changed.figure().traces, role, &Trace::role), 1);
  }
}

TEST(ManyShapes, EachOfManyFilletsLooksForWhatIsInItsWay) {
  const Shape comb =
      Shape::rectangle({0, 0}, {41, 2}) - Shape::rectangle({1, 1}, {2, 3}).repeated(20, 1, 2, 0);
  // 44 corners are convex and 40 concave, and each fillet changes the area by r^2 (1 - pi/4).
  EXPECT_NEAR(area_of_shape(comb.rounded(0.25)), 62 - (4 - pi) / 16, 1e-11);
  EXPECT_ERROR(InputError, (comb - Shape::disc({20.04, 1.96}, 0.02)).rounded(0.25), "in the way");
}

TEST(ManyTags, ASmallTagIsSoughtInFewOfTheCells) {
  const Mesh strip = Mesh::rectangle({0, 0}, {1600, 1}, 1600, 1);
  int boxes = 0;
  FormulaCondition condition;
  condition.holds = [](Point point) { return 700 < point.x && point.x < 702; };
  condition.may_change_in = [&](const BoundingBox& box) {
    ++boxes;
    return box.low.x <= 702 && 700 <= box.high.x && !(700 < box.low.x && box.high.x < 702);
  };
  const SelectionSurvey found = survey(*strip.coarse(), {Selection::Kind::region, "r", condition});
  EXPECT_EQ(found.members, (std::vector<Index>{700, 701}));
  EXPECT_TRUE(found.is_exact());
  EXPECT_LT(boxes, 200);
}

TEST(ManyTags, CutsLeaveTheNeighboursAndTagsOfAMeshThatIsConnectedAnew) {
  Random random(3);
  for (const Mesh& first : {twisted_square(random), Mesh::disc({0, 0}, 1)}) {
    CoarseMesh mesh = *first.coarse();
    for (int k = 0; k < 6; ++k) {
      mesh = cut_along(mesh, {{2 * k, k % 2, 0.3}, {k, 1, 0.6}}).mesh;
      CoarseMesh anew = mesh;
      anew.connect();
      EXPECT_EQ(mesh.opposite, anew.opposite);
      EXPECT_EQ(mesh.tag("boundary").members, anew.tag("boundary").members);
    }
    EXPECT_NEAR(mesh_area(Mesh(mesh)), mesh_area(first), 1e-12);
  }
}

TEST(CurvedMaps, FindEveryPointOfTheCellAndAgreeOnAGrid) {
  const Mesh mesh = shapes::Domain{Shape::disc({0, 0}, 1) - Shape::disc({0.3, 0}, 0.5)}.mesh();
  const std::vector<double> lines{0, 0.3, 0.5, 1};
  std::vector<MappedPoint> grid;
  for (const CoarseCell& cell : mesh.coarse()->cells) {
    if (!cell.map.is_curved()) continue;
    for (const CellMap& map : {cell.map, cell.map.window({0.25, 0}, {1, 0.5})}) {
      map.on_grid(lines, lines, grid);
      for (std::size_t k = 0; k < grid.size(); ++k) {
        const Point reference{lines[k % 4], lines[k / 4]};
        EXPECT_LT(length(grid[k].position - map(reference).position), 1e-15);
        EXPECT_LT(length(grid[k].d_eta - map(reference).d_eta), 1e-15);
        EXPECT_LT(length(map.invert(grid[k].position).value_or(Point{9, 9}) - reference), 1e-9);
      }
    }
  }
}

}  // namespace
}  // namespace pudwr::test
