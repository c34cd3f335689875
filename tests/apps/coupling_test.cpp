// Interfaces and constraints, as a problem file states them.
#include <numbers>

#include "tests/apps/example.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

Level solved_to(int digits, const std::string& text) {
  const app::ProblemFile file =
      parse(text, {.adapt = {{"digits", std::to_string(digits)}}, .wants_digits = true});
  return solve(file.problem, file.options).levels.back();
}

/// The run reaches its digits, and each goal's bar holds the true value.
void expect_values(int digits, const std::string& text, const std::vector<double>& values) {
  const Level level = solved_to(digits, text);
  EXPECT_EQ(level.ending, Ending::accurate) << text;
  ASSERT_EQ(level.goals.size(), values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    EXPECT_NEAR(level.goals[i].enriched, values[i], level.goals[i].error_bar.value_or(0) + 1e-13)
        << "goal " << i << " of\n"
        << text;
  }
}

const std::string halves =
    "[shapes]\nA = rectangle(0, 0, 1, 1)\nB = rectangle(1, 0, 2, 1)\n[mesh]\ndomain = A + B\n";

/// With the joint's term, a = 5 - 2x and b = 2 - x.
const std::string slabs =
    halves +
    "[fields]\na = scalar, test v, on A\nb = scalar, test w, on B\n[equation]\n"
    "residual = integral(dot(grad(a), grad(v)) + 2*dot(grad(b), grad(w))) + JOINT\n"
    "[dirichlet]\na on A.left = 5\nb on B.right = 0\n[goals]\n";
const std::string joined_slabs = changed(slabs, "JOINT", "integral((a - b)*(v - w), A.right)");

TEST(Curl, TurnsAScalarsGradientAndMeasuresAVectorsRotation) {
  const std::string goals =
      "J = at(curl([-y^2*x, 3*x]), 0.5, 1)\nK = integral(curl(x^2*y)[0])\n"
      "L = integral(curl(x^2*y)[1])\nM = integral(curl(curl(x^2*y)))";
  expect_values(6, changed(example, "J = u(0.5, 0.25)", goals), {4, 1. / 3, -0.5, -1});
  EXPECT_ERROR(InputError, parse(changed(example, "u(0.5, 0.25)", "integral(curl(I))")),
               "curl needs a scalar or a vector");
}

TEST(Side, GivesTheGradientAndTheNormalOfItsRegion) {
  expect_values(8,
                joined_slabs +
                    "out_of_a = integral(side(dot(grad(a), normal), A), A.right)\n"
                    "out_of_b = integral(side(dot(grad(b), normal), B), A.right)\n"
                    "a_seen_from_b = integral(side(dot(grad(a), normal), B), A.right)\n"
                    "sum = integral(a*grad(a)[0] + b*grad(b)[0], A.right)\n"
                    "region = integral(side(3*A + 7*B, B), A.right)\n",
                {-2, 1, 2, -7, 7});
}

TEST(Side, WorksInPointValuesAndExtremes) {
  expect_values(8,
                joined_slabs +
                    "jump = at(a - b, 1, 0.3)\nslope = at(side(dot(grad(b), normal), B), 1, 0.3)\n"
                    "most = maximum(y*(a - b), A.right)\n",
                {2, 1, 2});
}

TEST(Side, DecidesAConditionThatSwitchesOnTheInterface) {
  const std::string text = halves +
                           "[definitions]\nk = if(x < 1, 1, 3)\nq = dot(k*grad(u), normal)\n"
                           "[fields]\nu = scalar, test v\n[equation]\n"
                           "residual = integral(k*dot(grad(u), grad(v))) - integral(4*v, A.right)\n"
                           "[dirichlet]\nu on A.left, B.right = 0\n[goals]\n";
  expect_values(8,
                text +
                    "left = integral(side(q, A), A.right)\nright = integral(side(q, B), A.right)\n"
                    "literal = integral(x >= 2, B.right)\n"
                    "square = integral((side(q, A) + side(q, B))^2, A.right)\n",
                {1, 3, 1, 16});
}

TEST(Side, JoinsGradientsOfBothSidesInTheEquationAndInGoals) {
  expect_values(6, joined_slabs + "J = integral(grad(a)[0]*grad(b)[0], A.right)\n", {2});
  // The added term vanishes for the exact solution, but only if both gradients are right.
  const std::string balanced =
      "integral((a - b)*(v - w) + 0.01*(grad(a)[0] - 2*grad(b)[0])*"
      "(grad(v)[0] - 2*grad(w)[0]), A.right)";
  expect_values(6, changed(slabs, "JOINT", balanced) + "J = a(1, 0.5)\n", {3});
}

TEST(Side, IsRefusedAwayFromItsRegionsBorder) {
  for (const auto& [goal, cause] : std::vector<std::pair<std::string, std::string>>{
           {"integral(side(a, A))", "exists only on the border"},
           {"at(side(a, A), 0.5, 0.5)", "exists only on the border"},
           {"integral(side(a, A), B.right)", "does not touch that region"},
           {"integral(side(a, A.left), A.right)", "is not a region"},
           {"integral(dot(grad(a), normal), A.right)", "inside side(e, region)"},
           {"side(integral(a), A)", "side stands inside an integral"}}) {
    const std::string text = changed(joined_slabs + "J = GOAL", "GOAL", goal);
    EXPECT_ERROR(InputError, parse(text), cause);
  }
}

/// A strip under the load 2 hangs from the height 0.09, and lies on the floor from x = 0.3 on.
const std::string strip =
    "[mesh]\nrectangle = 0, 0, 1, 1\n[fields]\nu = scalar, test v\n[equation]\n"
    "residual = integral(dot(grad(u), grad(v)) + 2*v)\n[constraints]\nforce = u >= 0\n"
    "[dirichlet]\nu on left = 0.09\n[goals]\n";

TEST(Constraints, HoldInTheDomainAndGiveTheirMultiplier) {
  expect_values(
      3, strip + "volume = integral(u)\ncarried = integral(force)\nheld = reaction(u, left)\n",
      {0.009, 1.4, 0.6});
}

TEST(Constraints, HoldOnTheBoundaryAndInAnEnergy) {
  const std::string text = changed(changed(strip, "u >= 0", "-0.41 <= u on right"),
                                   "residual = integral(dot(grad(u), grad(v)) + 2*v)",
                                   "energy = integral(dot(grad(u), grad(u))/2 + 2*u)");
  expect_values(6,
                text + "J = integral(force, right)\nK = force(1, 0.3)\nM = maximum(force, right)\n",
                {0.5, 0.5, 0.5});
  EXPECT_ERROR(InputError, parse(text + "J = integral(force)\n"), "exists only on 'right'");
  EXPECT_ERROR(InputError, parse(text + "J = force(0.5, 0.5)\n"), "exists only on 'right'");
}

TEST(Constraints, HoldOnAnInterface) {
  const std::string text = changed(slabs, " + JOINT", "") +
                           "J = integral(pressure, A.right)\nK = b(1, 0.5)\n[constraints]\n"
                           "pressure = side((a - b)*normal[0], A) <= 2 on A.right\n";
  expect_values(6, text, {2, 1});  // round-off limits a multiplier to about 7 digits
}

TEST(Constraints, ChangeNothingWhileTheyAreInactive) {
  expect_values(8, changed(strip, "u >= 0", "u >= -5") + "J = u(1, 0.5)\n", {-0.91});
}

TEST(Constraints, HoldInTime) {
  const std::string text =
      "[mesh]\nrectangle = 0, 0, 1, 1\n[time]\nend = 0.3\n[fields]\nu = scalar, test "
      "v\n[equation]\n"
      "residual = integral(dt(u)*v + dot(grad(u), grad(v)))\n[constraints]\nheat = u >= 0 on left\n"
      "[initial]\nu = -sin(pi*x/2)\n[goals]\nJ = time_integral(integral(heat, left))\n";
  const double pi = std::numbers::pi;
  expect_values(4, text, {2 / pi * (1 - std::exp(-0.3 * pi * pi / 4))});
}

TEST(Constraints, BoundAControlWithoutAPenalty) {
  const std::string text =
      "[mesh]\nrectangle = 0, 0, 1, 1\ncells = 4, 1\n[fields]\nq = scalar\n[equation]\n"
      "energy = integral(3*(q - x)^2/2)\n[constraints]\nlow = q >= 0.25\nhigh = 2*q <= 1\n"
      "[goals]\nJ = integral(q)\nK = integral(low)\nL = integral(high)\n";
  expect_values(12, text, {13. / 32, 3. / 32, 3. / 16});
}

TEST(Constraints, AreNotHiddenByATooSoftPenalty) {
  const std::string cap =
      "[mesh]\ndisc = 0, 0, 1\n[fields]\nu = scalar, test v\n[equation]\n"
      "residual = integral(dot(grad(u), grad(v)))\n[constraints]\n"
      "force = u >= 1 - 2*log(0.003) - (x^2 + y^2)/0.003^2\n[dirichlet]\nu on boundary = 0\n"
      "[goals]\nJ = u(0.5, 0)\n";
  expect_values(1, cap, {2 * std::numbers::ln2});
}

TEST(Constraints, AreNotMissedBetweenTheQuadraturePoints) {
  const std::string cap =
      "[mesh]\nrectangle = -0.7, -0.9, 1, 1\n[fields]\nu = scalar, test v\n[equation]\n"
      "residual = integral(dot(grad(u), grad(v)))\n[constraints]\n"
      "force = u >= 1e-6*(1 - 2*log(0.001) - (x^2 + y^2)/0.001^2)\n[dirichlet]\n"
      "u on boundary = -1e-6*log(x^2 + y^2)\n[goals]\nJ = u(0.5, 0)\n";
  expect_values(2, cap, {2e-6 * std::numbers::ln2});
}

TEST(Constraints, KeepTheirViolationAboveRoundOff) {
  const std::string text = changed(strip, "u >= 0", "u >= -0.41 on right") + "J = force(1, 0.3)\n";
  const app::ProblemFile file =
      parse(text, {.adapt = {{"digits", "13"}, {"max_levels", "18"}}, .wants_digits = true});
  const Level last = solve(file.problem, file.options).levels.back();
  EXPECT_NE(last.ending, Ending::accurate);
  EXPECT_NEAR(last.goals[0].enriched, 0.5, std::min(0.01, last.goals[0].error_bar.value_or(1)));
}

TEST(Constraints, ThatCannotBeMetOrLeaveTheBodyFreeEndWithThatCause) {
  const std::string text = strip + "J = integral(u)\n";
  EXPECT_ERROR(InputError, parse(changed(text, "u >= 0", "u >= 0.1")),
               "cannot be met: the Dirichlet data violate it");
  EXPECT_ERROR(ComputationError,
               solved_to(3, changed(text, "u >= 0", "u >= 0\nroof = u <= 0.09 - x")),
               "cannot be met");
  EXPECT_ERROR(ComputationError,
               solved_to(3, changed(changed(text, "u on left = 0.09\n", ""), "+ 2*v", "- 2*v")),
               "leave it free to move");
  expect_values(6, changed(strip, "u on left = 0.09\n", "") + "J = integral(force)\n", {2});
}

TEST(Constraints, AreRefusedWithTheCauseOfAMistake) {
  const std::string text = strip + "J = integral(u)\n";
  for (const auto& [wrong, cause] : std::vector<std::pair<std::string, std::string>>{
           {"u", "one comparison of fields"},
           {"0 <= u <= 1", "write two constraints"},
           {"x >= 0", "one comparison of fields"},
           {"u >= v", "cannot depend on a test function"},
           {"u >= integral(u)", "cannot depend on an integral"},
           {"u >= 0 on flor", "flor"},
           {"u*normal[0] >= 0", "the normal exists only"}}) {
    const std::string mistaken = changed(text, "u >= 0", wrong);
    EXPECT_ERROR(InputError, parse(mistaken), cause);
  }
  EXPECT_ERROR(InputError, solved_to(3, changed(text, "residual = ", "residual = -")),
               "Change its sign");
  EXPECT_ERROR(InputError,
               parse(changed(strip, "2*v", "f*v") + "J = sensitivity(integral(u), f)\n"
                                                    "[definitions]\nf = 2\n"),
               "has no sensitivity");
}

TEST(Constraints, AreOfferedInTheLibrary) {
  Problem problem(Mesh::rectangle({0, 0}, {1, 1}, 1, 1));
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dot(grad(u), grad(v)) + 2 * v));
  problem.add_dirichlet(u, "left", 0.09);
  const Expression force = problem.add_constraint("force", u >= -0.41, {"right"});
  problem.add_goal("J", at(u, 0.5, 0.5));
  Computation computation(problem, {.digits = 6});
  const GoalValue goal = solve(computation).levels.back().goals[0];
  EXPECT_NEAR(goal.enriched, -0.41, goal.error_bar.value_or(0));
  EXPECT_NEAR(computation.evaluate(integral(force, "right")), 0.5, 1e-5);
}

}  // namespace
}  // namespace pudwr::test
