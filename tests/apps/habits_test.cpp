// What users of other tools, and of earlier releases, type.
#include "tests/apps/example.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

TEST(Habits, GetTheWayToWriteItHere) {
  for (const auto& [habit, advice] : {std::pair{"dx(u)", "grad(u)[0]"},
                                      {"u.x", "u[0]"},
                                      {"laplace(u)", "grad"},
                                      {"k*dx", "integral(f)"},
                                      {"1d-3", "1e-3"},
                                      {"1 // a load\n ", "#"}}) {
    const std::string text = changed(example, "1e-1", habit);
    EXPECT_ERROR(InputError, parse(text), advice);
  }
  EXPECT_ERROR(InputError, parse(changed(example, "u(0.5, 0.25)", "max(u)")), "maximum(u)");
}

TEST(Habits, AUsersNameHidesABuiltInOne) {
  const double expected = first_goal(parse(example)).enriched;
  for (const std::string name : {"sign", "dt", "t", "maximum", "cell_size", "erf", "sensitivity"}) {
    const std::string number = changed(changed(example, "k = 2", name + " = 2"), "k*", name + "*");
    EXPECT_EQ(first_goal(parse(number)).enriched, expected) << name;
    EXPECT_EQ(first_goal(parse(changed(example, "flux", name))).enriched, expected) << name;
  }
  EXPECT_EQ(first_goal(parse(example + "[regions]\nk = x < 0.5\n")).enriched, expected);
}

TEST(Habits, AGoalHidesABuiltInNameWhereAGoalCanStand) {
  const std::string goals =
      "[goals]\nR = max/I + max(1, 2) + integral(trace(I))\nI = 4*integral(1)\nmax = "
      "2*integral(1)\n";
  EXPECT_NEAR(first_goal(parse(goals + example)).enriched, 4.5, 1e-14);
}

TEST(Habits, AFieldOfAnotherProblemIsRefused) {
  Problem first(Mesh::rectangle({0, 0}, {1, 1}, 2, 2));
  Problem second(Mesh::rectangle({0, 0}, {1, 1}, 2, 2));
  const auto [u, v] = first.add_field("u");
  const Expression foreign = u;
  second.add_field("u");
  EXPECT_ERROR(InputError, second.add_goal("J", integral(foreign)), "another problem");
}

TEST(Habits, ASensitivityByASizeIsNotHiddenInADefinition) {
  EXPECT_ERROR(
      InputError,
      parse(
          "[definitions]\nw = 1\nS = sensitivity(integral(u), w)\n[mesh]\nrectangle = 0, 0, w, 1\n"
          "[fields]\nu = scalar, test v\n[equation]\n"
          "residual = integral(dot(grad(u), grad(v)) + (u - 1)*v)\n[goals]\nJ = S\n"),
      "must stand under [goals]");
}

}  // namespace
}  // namespace pudwr::test
