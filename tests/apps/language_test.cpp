#include "apps/reader/bundled.hpp"
#include "fem/statement/model.hpp"
#include "tests/apps/example.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace app;

double constant_value(const std::string& expression, const std::string& definitions = "") {
  return parse(example + "[reference]\nJ = " + expression + "\n[definitions]\n" + definitions)
      .problem.model()
      .goals[0]
      .reference.value_or(NAN);
}

TEST(Language, OperatorsBindAsInMathematics) {
  const std::vector<std::pair<std::string, double>> cases{{"-2^2", -4},
                                                          {"2^3^2", 512},
                                                          {"2**-1", 0.5},
                                                          {"2^-1*4", 2},
                                                          {"1 - 2 - 3", -4},
                                                          {"12/3/2", 2},
                                                          {"2*-3", -6},
                                                          {"1 + 2*3^2", 19},
                                                          {".5 + 1.e1 + 1E+1", 20.5},
                                                          {"1 < 2 < 3", 1},
                                                          {"3 > 2 > 1", 1},
                                                          {"1 < 3 < 2", 0},
                                                          {"not 1 > 2 and 2 != 2", 0},
                                                          {"1 or 1 and 0", 1},
                                                          {"if(1 >= 1, 3, 4)", 3},
                                                          {"max(1, 5, 3)", 5},
                                                          {"[[1, 2], [3, 4]][1][0]", 3},
                                                          {"det(2*I)", 4},
                                                          {"dot([[1, 2], [3, 4]], [1, 0])[1]", 3},
                                                          {"SQRT(4)*Cos(PI)", -2},
                                                          {"at(x*y, 2, 3)", 6}};
  for (const auto& [text, value] : cases) EXPECT_DOUBLE_EQ(constant_value(text), value) << text;
}

TEST(Language, DefinitionsComeInAnyOrderAndKeepTheirCase) {
  EXPECT_EQ(constant_value("Δp(ε, 1)", "Δp(x, y) = x - y + K\nε = 10*k\nK = 100"), 119);
  EXPECT_EQ(constant_value("norm + f(f(2))", "norm = 3\nf(k) = k^2"), 19);
}

TEST(Language, AGoalMayUseAnother) {
  const ProblemFile file = parse(example + "twice = 2*J\n");
  const Level level = Computation(file.problem).solve_and_estimate();
  EXPECT_EQ(level.goals[1].value, 2 * level.goals[0].value);
}

TEST(Language, OverridesReplaceDefinitionsAndKeys) {
  const ProblemFile file =
      parse(example + "[adapt]\ndegree = 3\nmarking = Uniform\n[reference]\nJ = 0",
            {{"k = 4"}, {{"degree", "1"}, {"max_dofs", "1e5"}}});
  EXPECT_NEAR(2 * first_goal(file).value, first_goal(parse(example)).value, 1e-15);
  EXPECT_EQ(file.options.max_dofs, 1e5);
  EXPECT_EQ(file.options.marking, Marking::uniform);
  EXPECT_THAT(file.warnings, ElementsAre(HasSubstr("stale")));
  EXPECT_ERROR(InputError, parse(example, {{"flx=1"}}), "did you mean 'flux'");
}

TEST(Language, DirichletDataMayHoldOneComponent) {
  const std::string bar =
      "[mesh]\nrectangle = 0, 0, 2, 1\n[fields]\nu = vector\n[equation]\n"
      "energy = integral(inner(sym(grad(u)), sym(grad(u)))/2) - integral(3*u[0], right)\n"
      "[dirichlet]\nu[0] on left = 0\nu[1] on bottom = 0\n[goals]\nJ = u(2, 1)[0]";
  EXPECT_NEAR(first_goal(parse(bar)).value, 6, 1e-12);
}

TEST(Language, AnInitialGuessSelectsTheBranch) {
  const std::string bratu =
      changed(changed(example, "1e-1*v", "10*exp(u)*v"), "cells = 2, 2", "cells = 6, 6");
  EXPECT_LT(first_goal(parse(bratu)).value, 0.6);
  EXPECT_GT(first_goal(parse(bratu + "[initial]\nu = 3*sin(pi*x)*sin(pi*y)")).value, 1.5);
}

std::string as_utf16(const std::string& text) {
  std::string bytes = "\xFF\xFE";
  for (std::size_t i = 0; i < text.size();) {
    const char32_t c = next_character(text, i);
    bytes += {static_cast<char>(c & 0xFF), static_cast<char>(c >> 8)};
  }
  return bytes;
}

TEST(Language, FilesAsPeopleSaveThemGiveTheCleanResult) {
  const Scratch folder;
  const double clean = first_goal(parse(example)).enriched;
  for (const std::string& bytes :
       {"\xEF\xBB\xBF" + example, as_utf16(changed(example, "\n", "\r\n")),
        as_utf16(example).substr(2), changed(example, "é", "\xE9"),
        changed(example, "\n", " \t\r\n"), changed(example, "\n", "\n\t"),
        changed(example, " ", "\u00A0"), changed(example, "-", "−"), changed(example, "-", "\x96"),
        changed(example, "boundary", "“Boundary”"), changed(example, "fi", "ﬁ"),
        changed(example, "[mesh]\nrectangle", "[ MESH ] # ok\nRectangle"),
        changed(example, " - 1e-1", " # one\n\n# two\n- 1e-1"),
        changed(example, "0, 0, 1, 1", "\n  0, 0,\n  1, 1")}) {
    EXPECT_EQ(
        first_goal(load_problem(folder.write("données à moi/my problem.ini", bytes))).enriched,
        clean)
        << bytes;
  }
}

TEST(Language, AMeshIsFoundBesideTheProblemFile) {
  const Scratch folder;
  folder.write("é x/l'anneau (2).msh", bundled_text("disc.msh"));
  folder.write("é x/#1.msh", bundled_text("disc.msh"));
  for (const std::string path : {"l'anneau (2).msh  # a comment", "\"#1.msh\""}) {
    const auto file = folder.write(
        "é x/p.ini", changed(example, "rectangle = 0, 0, 1, 1\ncells = 2, 2", "file = " + path));
    EXPECT_EQ(load_problem(file).problem.model().mesh->cells.size(), 5);
  }
}

TEST(Bundled, EachIsValidAlsoAsACopy) {
  const Scratch folder;
  ASSERT_GE(bundled_problems().size(), 16);
  for (const std::string& name : bundled_problems()) {
    EXPECT_EQ(load_problem(folder.write("copy.ini", bundled_text(name)))
                  .problem.model()
                  .mesh->cells.size(),
              load_problem(name).problem.model().mesh->cells.size());
  }
}

TEST(Bundled, TheCylindersForcesMayAlsoBeBoundaryIntegrals) {
  const Scratch folder;
  std::string text = changed(std::string(bundled_text("cylinder")), "reaction(u[0],",
                             "integral(dot(nu*grad(u) - p*I, normal)[0],");
  EXPECT_NEAR(first_goal(load_problem(folder.write("copy.ini", text))).enriched, 5.5795, 0.3);
}

}  // namespace
}  // namespace pudwr::test
