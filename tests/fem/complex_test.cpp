#include <complex>
#include <random>

#include "fem/form/tensor.hpp"
#include "pudwr/inspection.hpp"
#include "pudwr/pudwr.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

using Number = std::complex<double>;

Expression expression_of(Number a) { return a.real() + a.imag() * imaginary_unit(); }
Number number_in(const Expression& a) { return {number_of(real(a), ""), number_of(imag(a), "")}; }

TEST(ComplexExpressions, AgreeWithTheStandardLibrary) {
  std::mt19937 engine(3);
  std::uniform_real_distribution<double> part(-2, 2);
  for (int i = 0; i < 20; ++i) {
    const Number a{part(engine), part(engine)};
    const Number b{part(engine), part(engine)};
    const Expression p = expression_of(a);
    const Expression q = expression_of(b);
    const std::vector<std::pair<Expression, Number>> pairs{
        {p * q - conj(p), a * b - std::conj(a)},
        {p / q, a / b},
        {sqrt(p), std::sqrt(a)},
        {exp(p), std::exp(a)},
        {log(p), std::log(a)},
        {sin(p), std::sin(a)},
        {cos(p), std::cos(a)},
        {tan(p), std::tan(a)},
        {tanh(p), std::tanh(a)},
        {pow(p, -3), std::pow(a, -3)},
        {pow(p, q), std::pow(a, b)},
        {pow(2, q), std::pow(2., b)},
        {abs(p), std::abs(a)},
        {angle(p), std::arg(a)},
        {dot(stack(p, 1), stack(q, p)), a * b + a},
        {norm(stack(p, q)), std::hypot(std::abs(a), std::abs(b))},
        {inverse(stack(stack(p, 1), stack(0, q)))[0][1], -1. / (a * b)}};
    for (const auto& [ours, expected] : pairs) {
      EXPECT_LT(std::abs(number_in(ours) - expected), 1e-13 * std::abs(expected));
    }
  }
  EXPECT_ERROR(InputError, static_cast<void>(imaginary_unit() < 1), "takes real arguments");
}

TEST(ComplexFields, CarryAWaveWithItsReactionAndSensitivity) {
  Problem problem(Mesh::rectangle({0, 0}, {1, 0.2}));
  const auto [u, v] = problem.add_field("u", {.is_complex = true});
  const Expression k = parameter("k", 3);
  const Expression i = imaginary_unit();
  problem.set_residual(integral(dot(grad(u), grad(conj(v))) - k * k * u * conj(v)) -
                       integral(i * k * u * v, "right"));
  problem.add_dirichlet(u, "left", 1 + 2 * i);
  problem.add_goal("phase", angle(at(u, 0.5, 0.1)));
  problem.add_goal("flux", imag(reaction(u, "left")));
  problem.add_goal("slope", sensitivity(angle(at(u, 0.5, 0.1)), k));
  problem.add_goal("power", integral(pow(abs(u), 2)));
  const std::vector<GoalValue> goals = solve(problem, {.digits = 7}).levels.back().goals;
  const std::array expected{std::atan(2.) + 1.5, -0.6, 0.5, 1.};
  for (int g = 0; g < 4; ++g) EXPECT_NEAR(goals[g].enriched, expected[g], 1e-7);
  const Expression both = integral(u);
  EXPECT_ERROR(InputError, problem.add_goal("both", both), "a goal must be real");
  const auto [w, s] = problem.add_field("w");
  const Expression mixed = integral(u * v + (w - u) * s);
  EXPECT_ERROR(InputError, problem.set_residual(mixed), "has a complex term");
}

TEST(ComplexEigenvalues, ABlochProblemIsHermitian) {
  for (const int index : {1, 2}) {
    Problem problem(Mesh::rectangle({0, 0}, {1, 0.1}).set_periodic("left", "right"));
    const auto [u, v] = problem.add_field("u", {.is_complex = true});
    const Expression lambda = problem.add_eigenvalue("lambda", index);
    const Expression shift = imaginary_unit() * stack(1, 0);
    problem.set_residual(integral(dot(grad(u) + shift * u, grad(v) - shift * v) - lambda * u * v));
    problem.add_goal("lambda", lambda);
    EXPECT_NEAR(solve(problem, {.digits = 6}).levels.back().goals[0].enriched,
                std::pow(1 - 2 * std::numbers::pi * (index - 1), 2), 1e-4);
  }
}

GoalValue mode_near(double target, double wind, bool asks_mode) {
  Problem problem(Mesh::rectangle({0, 0}, {std::numbers::pi, std::numbers::pi}, 2, 2));
  const auto [u, v] = problem.add_field("u");
  const Expression lambda = problem.add_eigenvalue_near("lambda", target);
  problem.set_residual(integral(dot(grad(u), grad(v)) + wind * grad(u)[0] * v - lambda * u * v));
  problem.add_dirichlet(u, "boundary", 0);
  problem.add_goal("J", asks_mode ? at(u, 2, 1) / at(u, 1, 1) : lambda);
  const Result result = solve(problem, {.digits = 6});
  EXPECT_TRUE(result.tolerance_met);
  return result.levels.back().goals[0];
}

TEST(NearestEigenvalues, NeedNoSymmetry) {
  EXPECT_NEAR(mode_near(9.4, 2, false).enriched, 9, 1e-5);
  EXPECT_NEAR(mode_near(5.9, 2, false).enriched, 6, 1e-5);  // which is repeated
  EXPECT_NEAR(mode_near(2, 2, true).enriched, std::numbers::e * std::sin(2) / std::sin(1), 1e-5);
  EXPECT_ERROR(ComputationError, mode_near(5.9, 0, true), "is repeated");
}

}  // namespace
}  // namespace pudwr::test
