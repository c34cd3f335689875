#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

Problem stokes_cavity(const FieldOptions& pressure) {
  Problem problem(unit_square(3));
  const auto [u, v] = problem.add_field("u", {.vector = true});
  const auto [p, q] = problem.add_field("p", pressure);
  problem.set_residual(
      integral(inner(grad(u), grad(v)) - p * div(v) - q * div(u) - symbols::y * v[0]));
  problem.add_dirichlet(u, "boundary", stack(0, 0));
  problem.add_goal("J", at(p, 0.3, 0.3));
  return problem;
}

void solve_scalar(const ScalarProblem::Integrand& integrand,
                  const std::optional<Expression>& boundary_value = Expression(0)) {
  solve(ScalarProblem(unit_square(3), integrand, boundary_value).problem, {.max_levels = 1});
}

TEST(Failure, BratuBeyondItsFoldHasNoSolution) {
  EXPECT_NO_THROW(
      solve_scalar([](auto u, auto v) { return dot(grad(u), grad(v)) - 6.7 * exp(u) * v; }));
  EXPECT_ERROR(ComputationError,
               solve_scalar([](auto u, auto v) { return dot(grad(u), grad(v)) - 7 * exp(u) * v; }),
               "level 1: Newton's method found no solution");
}

TEST(Failure, APureNeumannProblemNeedsMeanZeroWhetherOrNotItsDataFit) {
  for (const double shift : {0., 0.5}) {
    EXPECT_ERROR(
        ComputationError,
        solve_scalar(
            [=](auto u, auto v) { return dot(grad(u), grad(v)) - (symbols::x - shift) * v; },
            std::nullopt),
        "mean zero");
  }
}

TEST(Failure, AHighContrastIsNotMistakenForASingularMatrix) {
  const auto mean_for = [](double contrast) {
    const ScalarProblem stated(unit_square(3), [=](auto u, auto v) {
      return where(norm(stack(symbols::x - 0.5, symbols::y - 0.5)) < 0.15, contrast, 1) *
                 dot(grad(u), grad(v)) -
             v;
    });
    return solve(stated.problem, {.max_levels = 1}).levels.back().goals[0].enriched;
  };
  // Either inclusion is as good as a perfect conductor, which lowers the mean a little.
  EXPECT_NEAR(mean_for(1e10), mean_for(1e6), 1e-6);
  EXPECT_NEAR(mean_for(1e10), 0.0345, 0.0006);
}

TEST(Failure, MeanZeroDoesNotPaperOverDataThatDoNotFit) {
  const auto solve_neumann = [](double shift) {
    Problem problem(unit_square(3));
    const auto [u, v] = problem.add_field("u", {.mean_zero = true});
    problem.set_residual(integral(dot(grad(u), grad(v)) - (symbols::x - shift) * v));
    problem.add_goal("J", at(u, 1, 1));
    return solve(problem, {.max_levels = 1, .degree = 2}).levels.back().goals[0].enriched;
  };
  EXPECT_NEAR(solve_neumann(0.5), 1. / 24, 1e-12);
  EXPECT_ERROR(ComputationError, solve_neumann(0), "do not balance");
}

TEST(Failure, NamesTheLikelyCauseInAFlow) {
  const Options options{.max_levels = 1, .degree = 2};
  EXPECT_ERROR(InputError, solve(stokes_cavity({.mean_zero = true}), options), "one degree lower");
  EXPECT_ERROR(ComputationError, solve(stokes_cavity({.one_degree_lower = true}), options),
               "'p' is fixed only up to a constant");
  EXPECT_NO_THROW(solve(stokes_cavity({.one_degree_lower = true, .mean_zero = true}), options));
}

TEST(Failure, ANaNComesWithItsExpressionAndPlace) {
  EXPECT_ERROR(ComputationError, solve_scalar([](auto u, auto v) {
                 return poisson(u, v) + sqrt(symbols::x - 0.5) * v;
               }),
               "'sqrt(x - 0.5)' is not a number at (0.");
  EXPECT_ERROR(ComputationError, solve_scalar(poisson, 1 / symbols::x), "is infinite at (0, ");
}

}  // namespace
}  // namespace pudwr::test
