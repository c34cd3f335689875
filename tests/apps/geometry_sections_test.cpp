#include "apps/reader/bundled.hpp"
#include "pudwr/mesh_inspection.hpp"
#include "tests/apps/example.hpp"
#include "tests/mesh/measures.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

/// The text follows a line "[mesh]".
Mesh mesh_from_sections(const std::string& text) {
  const app::Source source{"my.ini", "[mesh]\n" + text};
  app::Scope scope;
  return app::read_mesh_sections(app::Document(source), scope, [](const std::string& name) {
    return Mesh::read_gmsh(source_folder / "tests/data" / name);
  });
}

TEST(GeometrySections, GiveEachShapeItsArea) {
  constexpr double pi = std::numbers::pi;
  const std::vector<std::pair<std::string, double>> shapes{
      {"grid_x = 0, 0.1, 1\ngrid_y = 0, 2, 3\ncells = 2, 1\nwithout = x < 0.1 and y > 2", 2.9},
      {"disc = 1, 1, 2\n[points]\nmiddle = 1, 1\n[regions]\nupper = y > 1", 4 * pi},
      {"polygon = 0, 0, 0, 1, 2, 0, 0, 0", 1},
      {"polygon = -2, 0, 2, 0, 0, 1\n[curves]\nside2, side3 = ellipse(0, 0, 2, 1)", pi},
      {"quadrilateral = 1, 0, 1.1, 0, 0, 1.1, 0, 1\n[curves]\nleft = circle(0, 0, 1)\n"
       "right = circle(0, 0, 1.1)",
       0.21 * pi / 4}};
  for (const auto& [text, area] : shapes) {
    EXPECT_NEAR(mesh_area(mesh_from_sections(text)), area, 1e-12) << text;
    EXPECT_THAT(mesh_from_sections(text).warnings(), ElementsAre()) << text;
  }
}

TEST(GeometrySections, ConditionsSeeTheBentCellsOfAQuadrilateral) {
  const Mesh mesh = mesh_from_sections(
      "quadrilateral = 1, 0, 4, 0, 0, 4, 0, 1\ncells = 3, 3\n[regions]\ncore = x^2 + y^2 < 4\n"
      "[interfaces]\njoint = abs(x^2 + y^2 - 4) < 1e-6\n"
      "[curves]\nleft = circle(0, 0, 1)\nright = circle(0, 0, 4)");
  EXPECT_THAT(mesh.coarse()->tag("core").members, ElementsAre(0, 3, 6));
  EXPECT_EQ(mesh.coarse()->tag("joint").members.size(), 6);
  EXPECT_THAT(mesh.warnings(), ElementsAre());
}

TEST(GeometrySections, AConditionMayFollowACurve) {
  const auto mesh_with = [](const std::string& choice) {
    return mesh_from_sections("file = hoop_support.msh\n" + choice +
                              "\n[curves]\nhoop = circle(0, 0, 0.2)\nrim = circle(0, 0, 0.5)");
  };
  EXPECT_THAT(region_names(mesh_with("[regions]\ncore = x^2 + y^2 < 0.04")),
              Not(testing::Contains("core.border_cells")));
  EXPECT_NEAR(mesh_area(mesh_with("without = x^2 + y^2 < 0.04")), 0.21 * std::numbers::pi, 1e-12);
  EXPECT_NEAR(mesh_area(mesh_from_sections("disc = 0, 0, 0.5\nwithout = x^2 + y^2 < 0.044")),
              0.206 * std::numbers::pi, 1e-12);
}

TEST(GeometrySections, JoinTheSidesOfAHexagon) {
  const Mesh mesh = mesh_from_sections(
      "polygon = 2, 0, 1, 2, -1, 2, -2, 0, -1, -2, 1, -2\n[points]\npin = 2, 0\n"
      "[periodic]\nside1 = side4\nside5 = side2\nside3 = side6");
  EXPECT_EQ(2 * mesh.coarse()->periodic_sides.size(),
            mesh.coarse()->tag("boundary").members.size());
}

TEST(GeometrySections, PlaceTheirMistakes) {
  const std::string square = "rectangle = 0, 0, 1, 1\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"polygon = 0, 0, 1, 1, 1, 0, 0, 1", "2:11: the polygon crosses or touches itself"},
      {"polygon = 0, 0, 1, 1, 1", "2:11: expected x and y of each corner"},
      {"polygon = 0, 0, 1, 0, 0, 1\n[curves]\nside1 = circle(0, 0, 1)", "4:1: the node at (0, 0)"},
      {"disc = 0, 0, 1\ncells = 2, 2", "3:1: a disc has its own cells"},
      {"disc = 0, 0, -1", "2:8: a circle's radius must be positive"},
      {"grid_x = 0, 2, 1\ngrid_y = 0, 1", "2:16: the grid lines must ascend"},
      {"grid_y = 0, 1", "2:10: a grid needs both"},
      {square + "[points]\npin = 0.4, 0", "4:7: (0.4, 0) is not a vertex"},
      {"rectangle = 0, 0, 2, 1\n[periodic]\nleft = -top", "4:8: 'left' and 'top' are not moved"},
      {"domain = a\n[shapes]\na = spline(0, 0, 1, 1, 1, 0, 0, 1)", "4:5: the spline crosses"},
      {"domain = a\n[shapes]\na = spline(0, 0, 1, 1)", "4:5: expected spline("},
      {"domain = a\n[shapes]\na = curve(cos, 1, 0, 1)", "4:16: expected the name of a definition"},
      {square + "[periodic]\nlft = right", "4:1: unknown tag 'lft'"},
      {square + "[curves]\ntop = ellipse(0, 0, 1, 2)\nleft = circle(2, 0.5, sqrt(4.25))",
       "4:1: the node at (1, 1) is not on the ellipse"}};
  for (const auto& one : cases) {
    EXPECT_ERROR(InputError, mesh_from_sections(one.first), "my.ini:" + one.second);
  }
}

TEST(GeometrySections, BundledProblemsGetNoWarning) {
  for (const std::string& name : app::bundled_problems()) {
    EXPECT_THAT(app::load_problem(name).warnings, ElementsAre()) << name;
  }
}

TEST(GeometrySections, ShapesMakeADomain) {
  const Mesh mesh = mesh_from_sections(
      "domain = plate - hole\n[shapes]\nplate = rectangle(0, 0, 2, 1)\nhole = moved(disc(0, 0, "
      "0.2), 0.3, 0.5)\n[boundaries]\nwest = x < 1e-9\neast = x > 2 - 1e-9\n[periodic]\nwest = "
      "east\n[points]\npin = 1.5, 0.5");
  EXPECT_NEAR(mesh_area(mesh), 2 - 0.04 * std::numbers::pi, 1e-13);
  EXPECT_EQ(mesh.coarse()->periodic_sides.size(), mesh.coarse()->tag("plate.left").members.size());
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"domain = plat\n[shapes]\nplate = disc(0, 0, 1)",
            "my.ini:2:10: [shapes] has no 'plat'; did you mean 'plate'?"},
           {"domain = a\n[shapes]\na = a + disc(0, 0, 1)", "circular definition: a -> a"},
           {"domain = circle(0, 0, 1)", "did you mean 'disc'?"},
           {"domain = disc(0, 1)", "expected disc(cx, cy, r)"},
           {"domain = disc(0, 0, 1)/2", "shapes are combined by"},
           {"domain = a\n[shapes]\na = rounded(rectangle(0, 0, 1, 1), 2)",
            "my.ini:4:5: a fillet of radius 2 does not fit"},
           {"disc = 0, 0, 1\n[shapes]\na = disc(0, 0, 1)", "[shapes] needs a domain"}}) {
    const std::string sections = text;
    const std::string expected = message;
    EXPECT_ERROR(InputError, mesh_from_sections(sections), expected);
  }
}

}  // namespace
}  // namespace pudwr::test
