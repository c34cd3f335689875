#include "mesh/gmsh/gmsh.hpp"
#include <numbers>
#include "pudwr/mesh_inspection.hpp"
#include "tests/mesh/measures.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/forest_check.hpp"
#include "tests/support/meshes.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

Mesh data_mesh(const std::string& name) {
  return Mesh::read_gmsh(source_folder / "tests/data" / (name + ".msh"));
}
Mesh plate(const std::string& kind) { return data_mesh("plate_" + kind); }

Mesh from_text(const std::string& nodes, const std::string& elements,
               const std::string& more = "") {
  return read_gmsh("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" + nodes +
                       "\n$EndNodes\n$Elements\n" + elements + "\n$EndElements\n" + more,
                   "test.msh");
}
const std::string square_nodes = "4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0";

TEST(Gmsh, AllFormatsGiveOneMesh) {
  const Mesh first = plate("22");
  for (const char* kind : {"22", "22_binary", "40", "41", "41_binary"}) {
    Mesh mesh = plate(kind);
    EXPECT_EQ(mesh.coarse()->cells.size(), first.coarse()->cells.size()) << kind;
    EXPECT_NEAR(mesh_area(mesh), mesh_area(first), 1e-14) << kind;
    EXPECT_EQ(mesh.coarse()->tag("all sides").members, mesh.coarse()->tag("boundary").members)
        << kind;
    EXPECT_EQ(mesh.coarse()->boundary_tag("7").members, mesh.coarse()->tag("arc").members) << kind;
    EXPECT_NEAR(mesh_area(mesh.set_circle("arc", {0, 0}, 1)), std::numbers::pi / 4, 1e-13) << kind;
  }
}

TEST(Gmsh, SecondOrderCellsAreCurved) {
  EXPECT_GT(std::abs(mesh_area(plate("41")) - std::numbers::pi / 4), 0.02);
  for (const char* kind : {"triangle6", "quad9"}) {
    Random random(1);
    EXPECT_NEAR(mesh_area(plate(kind)), std::numbers::pi / 4, 1e-3) << kind;
    EXPECT_EQ(find_defect(*random_forest(plate(kind), random)), "") << kind;
  }
}

TEST(Gmsh, HigherOrdersKeepTheirGeometry) {
  for (const auto& [kind, error] :
       {std::pair{"triangle21", 2e-7}, {"quad25", 1e-6}, {"triangle12", 1e-6}, {"quad12", 2e-4}}) {
    Random random(1);
    EXPECT_NEAR(mesh_area(plate(kind)), std::numbers::pi / 4, error) << kind;
    EXPECT_GT(worst_corner_shape(plate(kind)), 0.2) << kind;
    EXPECT_EQ(find_defect(*random_forest(plate(kind), random)), "") << kind;
    EXPECT_THAT(plate(kind).warnings(), ElementsAre()) << kind;
  }
}

TEST(Gmsh, PartitionsLeaveNoTraceInTheTags) {
  for (const char* name : {"parts_40", "parts_41", "parts_41_binary"}) {
    const Mesh mesh = data_mesh(name);
    EXPECT_NEAR(mesh_area(mesh), 1, 1e-14) << name;
    EXPECT_NEAR(tag_length(mesh, "floor"), 1, 1e-14) << name;
    EXPECT_NEAR(tag_length(mesh, "wire"), 2 * 0.5, 1e-14) << name;
    EXPECT_EQ(mesh.coarse()->tag("sheet").members.size(), mesh.coarse()->cells.size()) << name;
    EXPECT_THAT(mesh.warnings(), ElementsAre()) << name;
  }
}

TEST(Gmsh, PhysicalPointsGiveWayToOtherTags) {
  Mesh mesh = data_mesh("parts_41");
  EXPECT_EQ(mesh.coarse()->nodes[mesh.coarse()->tag("tip").members.at(0)].x, 0.75);
  EXPECT_EQ(mesh.coarse()->tag("2").name, "wire");
  EXPECT_EQ(mesh.coarse()->tag("3").kind, Tag::Kind::points);
  EXPECT_ERROR(InputError, mesh.coarse()->tag("astray"), "In Surface");
  mesh.name_region("tip", [](Point) { return true; });
  EXPECT_EQ(mesh.coarse()->tag("tip").kind, Tag::Kind::region);
}

TEST(Gmsh, BendsBothSidesOfAnInteriorCurve) {
  Mesh mesh = data_mesh("hoop_support").set_circle("hoop", {0, 0}, 0.2);
  mesh.remove_cells([](Point p) { return length(p) > 0.2; });
  EXPECT_NEAR(mesh_area(mesh), 0.04 * std::numbers::pi, 1e-14);
  EXPECT_THAT(mesh.warnings(), ElementsAre());
}

TEST(Gmsh, LaysAnUprightMeshFlat) {
  EXPECT_NEAR(mesh_area(data_mesh("xz_plane")), 1, 1e-14);
  EXPECT_THAT(data_mesh("xz_plane").warnings(), ElementsAre(HasSubstr("x-z plane")));
  const CoarseMesh upright = *from_text("3\n1 5 0 0\n2 5 2 0\n3 5 0 3", "1\n1 2 0 1 2 3").coarse();
  EXPECT_EQ(upright.nodes[1].x, 2);
  EXPECT_EQ(upright.nodes[2].y, 3);
  EXPECT_ERROR(InputError, from_text("3\n1 1 0 0\n2 0 1 0\n3 0 0 1", "1\n1 2 0 1 2 3"),
               "leaves the plane");
}

TEST(Gmsh, ExplainsFilesThatItCannotUse) {
  EXPECT_ERROR(InputError, data_mesh("parts_save_all").coarse()->tag("floor"), "Mesh.SaveAll");
  EXPECT_ERROR(InputError, data_mesh("overlapping_cells"), "overlap");
  EXPECT_ERROR(InputError, data_mesh("v1"), "format 4.1 or 2.2");
  EXPECT_ERROR(InputError, read_gmsh("$ Created\nGRID    1\n", "a.dat"), "with gmsh or meshio");
  EXPECT_ERROR(InputError, read_gmsh("hello", "a.msh"), "no $MeshFormat");
}

TEST(Gmsh, TakesMixedCellsGapsInNumberingAndUnusedNodes) {
  const Mesh mesh(from_text("6\n10 0 0 0\n20 1 0 0\n35 1 1 0\n7 0 1 0\n900 2 0 0\n5 9 9 0",
                            "2\n4 3 0 10 7 35 20\n88 2 0 20 900 35"));
  EXPECT_EQ(mesh.coarse()->cells.size(), 7);
  EXPECT_NEAR(mesh_area(mesh), 1.5, 1e-14);
  EXPECT_EQ(mesh.coarse()->tag("boundary").members.size(), 10);
}

TEST(Gmsh, RefusesSurfacesThatTouchButAreNotJoined) {
  const std::string nodes = "6\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 1 1 0\n6 -1 2 0";
  EXPECT_NO_THROW(require_one_reading(from_text(nodes, "2\n1 2 0 1 2 3\n2 2 0 1 3 4")));
  EXPECT_NO_THROW(require_one_reading(from_text(nodes, "2\n1 2 0 1 2 3\n2 2 0 4 5 6")));
  Mesh touching = from_text(nodes, "2\n1 2 0 1 2 3\n2 2 0 1 5 4");
  EXPECT_ERROR(InputError, require_one_reading(touching), "'joined = no'");
  EXPECT_NO_THROW(require_one_reading(touching.confirm(Mesh::Reading::not_joined)));
}

TEST(Gmsh, RefusesAPeriodicSectionOrAGroupCalledBoundaryUntilTheReadingIsChosen) {
  const std::string cells = "3\n1 3 0 1 2 3 4\n2 1 2 7 1 1 4\n3 1 2 8 2 2 3";
  Mesh periodic =
      from_text(square_nodes, cells, "$Periodic\n1\n1 2 1\n2\n2 1\n3 4\n$EndPeriodic\n");
  EXPECT_ERROR(InputError, require_one_reading(periodic), "add '7 = 8' under [periodic]");
  EXPECT_NO_THROW(require_one_reading(periodic.set_periodic("7", "8")));
  Mesh named =
      from_text(square_nodes, cells, "$PhysicalNames\n1\n1 7 \"boundary\"\n$EndPhysicalNames\n");
  EXPECT_ERROR(InputError, require_tag(named, "boundary"), "write its number, 7");
  EXPECT_EQ(tag_length(named.name_boundary("everywhere", [](Point) { return true; }), "everywhere"),
            4);
}

TEST(Gmsh, NamesTheCellThatIsWrong) {
  EXPECT_ERROR(InputError,
               from_text("4\n1 0 0 0\n2 1 0 0\n3 .2 .2 0\n4 0 1 0", "1\n17 3 0 1 2 3 4"),
               "cell 17");
  EXPECT_ERROR(InputError, from_text("4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1", "1\n17 4 0 1 2 3 4"),
               "17");
  EXPECT_ERROR(InputError, from_text(square_nodes, "2\n5 2 0 1 2 3\n6 2 0 1 2 4"), "overlap");
  EXPECT_ERROR(InputError, from_text(square_nodes, "1\n1 3 0 1 2 3 44"), "44");
}

TEST(Gmsh, RefusesAHeaderThatPromisesMoreThanTheFileHolds) {
  EXPECT_ERROR(InputError, from_text("15000000\n1 0 0 0", "0"), "15000000");
  EXPECT_ERROR(InputError, from_text(square_nodes, "999999999999\n1 3 0 1 2 3 4"), "999999999999");
}

TEST(Gmsh, ATruncatedFileIsAlwaysAnInputError) {
  for (const char* name :
       {"plate_22.msh", "plate_22_binary.msh", "plate_41.msh", "plate_41_binary.msh"}) {
    const std::string bytes = contents_of(source_folder / "tests/data" / name);
    for (std::size_t size = 0; size + 2 < bytes.size(); size += 3) {
      EXPECT_THROW(read_gmsh(bytes.substr(0, size), name), InputError) << name << " " << size;
    }
  }
}

}  // namespace
}  // namespace pudwr::test
