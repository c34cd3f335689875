#include <numbers>

#include "fem/kernel/cell_matrix_builder.hpp"
#include "solver/eigen/growth.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

/// Of dt(u) + A(u) = 0 for a vector u, where `form` is A's integrand.
std::vector<std::complex<double>> rates_of(const ScalarProblem::Integrand& form) {
  const auto problem_of = [](const ScalarProblem::Integrand& integrand) {
    Problem problem(unit_square(2));
    const auto [u, v] = problem.add_field("u", {.vector = true});
    problem.set_residual(integral(integrand(u, v)));
    problem.add_dirichlet(u, "boundary", stack(0, 0));
    problem.add_goal("J", integral(u[0]));
    return problem;
  };
  Discrete stiffness(problem_of(form), 5);
  const Model mass = completed(problem_of([](auto u, auto v) { return dot(u, v); }).model());
  const Vector zero(stiffness.space.size());
  CellAssembler a(stiffness.integrator, stiffness.model.equation.residual, stiffness.space);
  CellAssembler m(stiffness.integrator, mass.equation.residual, stiffness.space);
  const Arguments at = stiffness.system.arguments(zero);
  return growing_rates(a.assemble(at), m.assemble(at), 1, 8);
}

Expression diffusion_with(double gain, double turn, const Expression& u, const Expression& v) {
  return inner(grad(u), grad(v)) - gain * dot(u, v) + turn * (u[1] * v[0] - u[0] * v[1]);
}
const double lowest_mode = 2 * std::numbers::pi * std::numbers::pi;

TEST(Growth, IsBoundedCloselyInASymmetricProblem) {
  EXPECT_THAT(rates_of([](auto u, auto v) { return diffusion_with(15, 0, u, v); }), ElementsAre());
  const auto rates = rates_of([](auto u, auto v) { return diffusion_with(40, 0, u, v); });
  ASSERT_EQ(rates.size(), 1);
  EXPECT_NEAR(rates[0].real() / (40 - lowest_mode), 1.1, 0.101);
}

TEST(Growth, IsFoundWithItsFrequency) {
  const auto rates = rates_of([](auto u, auto v) { return diffusion_with(40, 100, u, v); });
  ASSERT_FALSE(rates.empty());
  for (const std::complex<double> rate : rates) {
    EXPECT_NEAR(rate.real(), 40 - lowest_mode, 0.1);
    EXPECT_NEAR(std::abs(rate.imag()), 100, 0.1);
  }
}

TEST(Growth, IsNotSeenInAnUndampedWave) {
  EXPECT_THAT(rates_of([](auto u, auto v) { return dot(grad(u[0]), grad(v[1])) - u[1] * v[0]; }),
              ElementsAre());
}

}  // namespace
}  // namespace pudwr::test
