#include <numbers>

#include "solver/eigen/eigenproblem.hpp"
#include "solver/eigen/spectrum.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

Problem drum_with_index(int k, const Expression& density = 1) {
  Problem problem(unit_square(2));
  const auto [u, v] = problem.add_field("u");
  const Expression lambda = problem.add_eigenvalue("lambda", k);
  problem.set_residual(integral(dot(grad(u), grad(v)) - lambda * density * u * v));
  problem.add_dirichlet(u, "boundary", 0);
  problem.add_goal("lambda", lambda);
  return problem;
}

TEST(Eigenproblem, CountsRepeatedEigenvaluesAndNormalisesTheMode) {
  int k = 0;
  for (const double waves : {2, 5, 5, 8, 10}) {
    Discrete discrete(drum_with_index(++k), 7);
    Vector u;
    solve_eigenproblem(discrete.system, {}, u);
    EXPECT_NEAR(u[discrete.space.global_unknown(1)] / std::pow(std::numbers::pi, 2), waves, 1e-5)
        << k;
    EXPECT_LT(max_norm(discrete.system.residual(u)), 1e-8);
  }
}

TEST(Eigenproblem, LeavesAGuessThatIsAnotherMode) {
  Discrete fourth(drum_with_index(4), 5);
  Discrete first(drum_with_index(1), 5);
  Vector u;
  solve_eigenproblem(fourth.system, {}, u);
  solve_eigenproblem(first.system, {}, u);
  EXPECT_NEAR(u[first.space.global_unknown(1)], 2 * std::pow(std::numbers::pi, 2), 1e-5);
}

TEST(Spectrum, FindsEveryCopyOfARepeatedEigenvalueAcrossSlices) {
  Discrete discrete(drum_with_index(1), 10);
  const Equation& equation = discrete.model.equation;
  ASSERT_TRUE(equation.eigenproblem);
  SymmetricPencil pencil(discrete.system, equation.eigenproblem.value_or(Eigenproblem{}));
  const std::vector<Vector> modes = modes_in(pencil, {2, 45, 1000});
  Vector waves;
  for (int m = 1; m < 12; ++m) {
    for (int n = 1; n < 12; ++n) waves.push_back(m * m + n * n);
  }
  std::ranges::sort(waves);
  ASSERT_EQ(modes.size(), 44);
  for (std::size_t i = 0; i < modes.size(); ++i) {
    EXPECT_NEAR(pencil.eigenvalue_of(modes[i]) / std::pow(std::numbers::pi, 2), waves[i + 1], 0.05);
    const Vector dual = pencil.times_mass(modes[i]);
    for (std::size_t j = 0; j <= i; ++j) {
      EXPECT_NEAR(dot_product(dual, modes[j]), i == j ? 1 : 0, 1e-8);
    }
  }
}

TEST(Sensitivity, IsTheDerivativeOfTheDiscreteGoal) {
  const auto goals_at = [](double k) {
    const Expression by = parameter("k", k);
    ScalarProblem stated(
        unit_square(2),
        [&](auto u, auto v) { return (1 + by * u * u) * dot(grad(u), grad(v)) - exp(by) * v; },
        by * symbols::x);
    stated.problem.add_goal("slope", sensitivity(integral(stated.field.unknown), by));
    return Computation(stated.problem, {.degree = 2, .newton_tolerance = 1e-13})
        .solve_and_estimate()
        .goals;
  };
  EXPECT_NEAR(goals_at(0.7)[1].value,
              (goals_at(0.7001)[0].value - goals_at(0.6999)[0].value) / 2e-4, 1e-7);

  const Expression density = parameter("density", 2);
  Problem drum = drum_with_index(1, 2);
  Problem heavy(unit_square(2));
  const auto [u, v] = heavy.add_field("u");
  const Expression lambda = heavy.add_eigenvalue("lambda", 1);
  heavy.set_residual(integral(dot(grad(u), grad(v)) - lambda * density * u * v));
  heavy.add_dirichlet(u, "boundary", 0);
  heavy.add_goal("slope", sensitivity(lambda, density));
  EXPECT_NEAR(Computation(heavy).solve_and_estimate().goals[0].enriched,
              -Computation(drum).solve_and_estimate().goals[0].enriched / 2, 1e-9);
}

TEST(Eigenproblem, CountsThePositiveOnesIfItsFormHasBothSigns) {
  const auto first_for = [](const Expression& density) {
    Discrete discrete(drum_with_index(1, density), 6);
    Vector u;
    solve_eigenproblem(discrete.system, {}, u);
    EXPECT_LT(max_norm(discrete.system.residual(u)), 1e-7);
    return u[discrete.space.global_unknown(1)];
  };
  const double value = first_for(symbols::x - 0.7);
  EXPECT_GT(value, 2 * std::pow(std::numbers::pi, 2) / 0.3);  // that of the largest density
  EXPECT_NEAR(first_for(0.3 - symbols::y) / value, 1, 1e-9);
}

}  // namespace
}  // namespace pudwr::test
