// Seeded properties of the bar. PUDWR_DRAWS asks for more draws than the usual few.
#include <numbers>
#include <random>

#include "pudwr/text.hpp"
#include "tests/apps/example.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

int draws(int usual) {
  const char* const wanted = std::getenv("PUDWR_DRAWS");
  return wanted != nullptr ? std::stoi(wanted) : usual;
}

/// A nonlinear system in which lengths are L, the fields U and W, and the equations A and B.
std::string scaled_system(const std::array<double, 5>& scales) {
  std::string text = "[definitions]\n";
  for (int i = 0; i < 5; ++i) {
    text += std::string(1, "LUWAB"[i]) + " = " + to_exact_text(scales[i]) + "\n";
  }
  return text + R"(
first = (1 + (u/U)^2)*dot(grad(u/U), grad(v)) + (grad(u/U)[0]/L - (4 + w/W)/L^2)*v
second = dot(grad(w/W), grad(s)) - exp(u/U)*s/L^2
[mesh]
rectangle = 0, 0, L, 0.7*L
cells = 3, 2
[fields]
u = scalar, test v
w = scalar, test s
[equation]
residual = integral(A*first + B*second)
[dirichlet]
u on left, bottom = U*y/L
w on right = 0
[goals]
J = W*u(0.6*L, 0.3*L)/U + w(0.2*L, 0.4*L)
[adapt]
tolerance = )" +
         to_exact_text(1e-3 * scales[2]) + "\n";
}

Level last_level(const std::string& text, const app::Overrides& overrides) {
  const app::ProblemFile file = parse(text, overrides);
  return solve(file.problem, file.options).levels.back();
}

TEST(Units, ChangeNoDigitNoStopAndNoWarning) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> exponent(-12, 21);
  for (const app::Overrides& mode : {app::Overrides{}, {.adapt = {{"digits", "5"}}}}) {
    const Level plain = last_level(scaled_system({1, 1, 1, 1, 1}), mode);
    ASSERT_EQ(plain.ending, Ending::accurate);
    for (int draw = 0; draw < draws(3); ++draw) {
      std::array<double, 5> scales{};
      for (double& scale : scales) scale = std::pow(10, exponent(random));
      SCOPED_TRACE(scaled_system(scales));
      const Level scaled = last_level(scaled_system(scales), mode);
      EXPECT_EQ(scaled.ending, Ending::accurate);
      EXPECT_EQ(scaled.level, plain.level);
      EXPECT_EQ(scaled.warnings, plain.warnings);
      EXPECT_NEAR(scaled.goals[0].enriched / scales[2], plain.goals[0].enriched,
                  0.1 * plain.goals[0].error_bar.value_or(0));
    }
  }
}

TEST(Bar, HoldsWhereSymmetryEmptiesEveryOtherDegree) {
  for (const char* digits : {"3", "4", "5", "6", "8"}) {
    const app::ProblemFile file = app::load_problem("drum", {{"k = 3"}, {{"digits", digits}}});
    const GoalValue goal = solve(file.problem, file.options).levels.back().goals[0];
    EXPECT_NEAR(goal.enriched, 2 * std::numbers::pi * std::numbers::pi, goal.error_bar.value_or(0))
        << digits;
  }
}

struct Draw {
  std::string integrand;
  double truth = 0;
};

/// -(k u')' = f across the unit square, with u = 0 at both ends. The truth is the integral of u.
Draw draw_rough_problem(int kind, std::mt19937& random) {
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  const double a = between(0.1, 0.9);
  const std::string place = to_exact_text(a);
  const std::string diffusion = "dot(grad(u), grad(v))";
  if (kind == 0) {  // k jumps at a, and f = 1. The flux is c - x.
    const double k = std::pow(10, between(-1.5, 1.5));
    const auto moment = [&](int n) {
      return (std::pow(a, n + 1) / k + 1 - std::pow(a, n + 1)) / (n + 1);
    };
    return {"if(x < " + place + ", " + to_exact_text(k) + ", 1)*" + diffusion + " - v",
            moment(2) - moment(1) * moment(1) / moment(0)};
  }
  // With k = 1 the truth is the integral of f x (1 - x) / 2.
  if (kind == 1) {
    const double b = 1 - a;
    return {diffusion + " - max(x - " + place + ", 0)*v", b * b * b / 12 - b * b * b * b / 24};
  }
  const double width = std::pow(10, between(-3.5, -2));
  const std::string w = to_exact_text(width);
  return {diffusion + " - exp(-((x - " + place + ")^2 + (y - " + to_exact_text(between(0.1, 0.9)) +
              ")^2)/" + w + "^2)/(pi*" + w + "^2)*v",
          (a * (1 - a) - width * width / 2) / 2};
}

TEST(Bar, HoldsForJumpsKinksAndNarrowSourcesAnywhere) {
  std::mt19937 random(2);
  int without_bar = 0;
  for (int i = 0; i < draws(6); ++i) {
    const Draw draw = draw_rough_problem(i % 3, random);
    const std::string text =
        "[mesh]\nrectangle = 0, 0, 1, 1\ncells = 2, 2\n[fields]\nu = scalar, test v\n[equation]\n"
        "residual = integral(" +
        draw.integrand +
        ")\n[dirichlet]\nu on left, right = 0\n[goals]\nJ = integral(u)\n"
        "[adapt]\nmax_dofs = 4000\n" +
        (i % 2 == 0 ? "digits = 5"
                    : "degree = " + std::to_string(1 + i / 6 % 3) +
                          "\ntolerance = " + to_exact_text(1e-3 * draw.truth));
    const GoalValue goal = last_level(text, {}).goals[0];
    without_bar += goal.error_bar ? 0 : 1;
    EXPECT_NEAR(goal.enriched, draw.truth, goal.error_bar.value_or(HUGE_VAL) + 1e-15) << text;
  }
  EXPECT_LE(without_bar, draws(6) / 50);  // a run that ends at max_dofs may have none
}

}  // namespace
}  // namespace pudwr::test
