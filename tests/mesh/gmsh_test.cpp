#include "mesh/gmsh/gmsh.hpp"
#include <numbers>
#include "fem/assembly/integrator.hpp"
#include "mesh/forest_check.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

double area_of(const Mesh& mesh) {
  return Integrator(std::make_shared<Forest>(mesh.coarse()), 8).integrate(Form({}, 1), {});
}
Mesh plate(const std::string& kind) {
  return Mesh::read_gmsh(source_folder / "tests/data" / ("plate_" + kind + ".msh"));
}

CoarseMesh from_text(const std::string& nodes, const std::string& elements) {
  return read_gmsh("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" + nodes +
                       "\n$EndNodes\n$Elements\n" + elements + "\n$EndElements\n",
                   "test.msh");
}
const std::string square_nodes = "4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0";

TEST(Gmsh, AllFourFormatsGiveOneMesh) {
  const Mesh first = plate("22");
  for (const char* kind : {"22", "22_binary", "41", "41_binary"}) {
    Mesh mesh = plate(kind);
    EXPECT_EQ(mesh.coarse()->cells.size(), first.coarse()->cells.size()) << kind;
    EXPECT_NEAR(area_of(mesh), area_of(first), 1e-14) << kind;
    EXPECT_EQ(mesh.coarse()->tag("all sides").members, mesh.coarse()->tag("boundary").members)
        << kind;
    EXPECT_EQ(mesh.coarse()->boundary_tag("7").members, mesh.coarse()->tag("arc").members) << kind;
    EXPECT_NEAR(area_of(mesh.set_circle("arc", {0, 0}, 1)), std::numbers::pi / 4, 1e-13) << kind;
  }
}

TEST(Gmsh, SecondOrderCellsAreCurved) {
  EXPECT_GT(std::abs(area_of(plate("41")) - std::numbers::pi / 4), 0.02);
  for (const char* kind : {"triangle6", "quad9"}) {
    Random random(1);
    EXPECT_NEAR(area_of(plate(kind)), std::numbers::pi / 4, 1e-3) << kind;
    EXPECT_EQ(find_defect(*random_forest(plate(kind), random)), "") << kind;
  }
}

TEST(Gmsh, TakesMixedCellsGapsInNumberingAndUnusedNodes) {
  const Mesh mesh(from_text("6\n10 0 0 0\n20 1 0 0\n35 1 1 0\n7 0 1 0\n900 2 0 0\n5 9 9 0",
                            "2\n4 3 0 10 7 35 20\n88 2 0 20 900 35"));
  EXPECT_EQ(mesh.coarse()->cells.size(), 7);
  EXPECT_NEAR(area_of(mesh), 1.5, 1e-14);
  EXPECT_EQ(mesh.coarse()->tag("boundary").members.size(), 10);
}

TEST(Gmsh, WarnsOfSurfacesThatAreNotJoined) {
  EXPECT_THAT(from_text(square_nodes, "2\n1 2 0 1 2 3\n2 2 0 1 3 4").warnings, ElementsAre());
  EXPECT_THAT(
      from_text("5\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 1 1 0", "2\n1 2 0 1 2 3\n2 2 0 1 5 4")
          .warnings,
      ElementsAre(HasSubstr("2 pieces")));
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
