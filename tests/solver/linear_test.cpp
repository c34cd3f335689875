#include "fem/support/parallel.hpp"
#include "fem/support/timing.hpp"
#include "solver/linear/hierarchy.hpp"
#include "solver/linear/smoother.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

/// A Jacobian on a mesh with hanging nodes, large enough for several grids and blocks.
struct LinearCase {
  explicit LinearCase(const ScalarProblem::Integrand& integrand, int degree = 2)
      : discrete(ScalarProblem(mesh, integrand).problem, random_forest(mesh, random, 2), degree) {
    discrete.system.linearise(Vector(discrete.space.size()));
  }
  const SparseMatrix& matrix() const { return discrete.system.jacobian(); }
  double relative_residual(Solver kind, bool transpose = false) const {
    const auto solver = make_linear_solver(kind, discrete.space, discrete.model.equation.symmetric);
    solver->set_matrix(matrix());
    return max_norm(matrix().residual(b, solver->solve(b, transpose, 1e-11), transpose)) /
           max_norm(b);
  }

  Random random{9};
  Mesh mesh = twisted_square(random).refine(3);
  Discrete discrete;
  Vector b = random_vector(random, discrete.space.free_count());
};

TEST(LinearSolver, EachSolvesADefiniteSystem) {
  for (int degree = 1; degree <= 3; ++degree) {
    const LinearCase system(poisson, degree);
    for (const Solver kind :
         {Solver::automatic, Solver::umfpack, Solver::cholmod, Solver::multigrid}) {
      EXPECT_LT(system.relative_residual(kind), 1e-9);
    }
  }
}

TEST(LinearSolver, UmfpackSolvesWithTheTranspose) {
  const LinearCase system([](auto u, auto v) { return poisson(u, v) + 30 * grad(u)[0] * v; });
  EXPECT_LT(system.relative_residual(Solver::umfpack, false), 1e-10);
  EXPECT_LT(system.relative_residual(Solver::umfpack, true), 1e-10);
  EXPECT_ERROR(InputError, system.relative_residual(Solver::cholmod), "not symmetric");
}

TEST(LinearSolver, AutoFallsBackToUmfpackOnAnIndefiniteMatrix) {
  const LinearCase system([](auto u, auto v) { return poisson(u, v) - 150 * u * v; });
  EXPECT_THROW(system.relative_residual(Solver::cholmod), Breakdown);
  const PhaseLog log;
  EXPECT_LT(system.relative_residual(Solver::automatic), 1e-9);
  EXPECT_TRUE(log.totals().contains("UMFPACK factorisation"));
}

TEST(LinearSolver, AutoLeavesMultigridWhenItStalls) {
  const LinearCase system(
      [](auto u, auto v) { return 1e6 * grad(u)[0] * grad(v)[0] + poisson(u, v); });
  EXPECT_THROW(system.relative_residual(Solver::multigrid), Breakdown);
  EXPECT_LT(system.relative_residual(Solver::automatic), 1e-8);
}

TEST(Smoother, ItsResidualIsRightAndItsSweepsAreAdjoint) {
  LinearCase system(poisson);
  const Vector& b = system.b;
  ASSERT_GT(std::ssize(b), block_size);
  Smoother smoother;
  smoother.set_matrix(system.matrix());
  Vector forward(b.size());
  Vector residual(b.size());
  smoother.presmooth(b.data(), forward.data(), residual.data());
  EXPECT_LT(distance(system.matrix().residual(b, forward), residual), 1e-6);

  const Vector c = random_vector(system.random, b.size());
  Vector backward(b.size());
  smoother.postsmooth(c.data(), Vector(b.size()).data(), backward.data());
  EXPECT_NEAR(dot_product(forward, c), dot_product(backward, b), 1e-10);
}

TEST(Hierarchy, TheGalerkinProductAgreesWithThreeMultiplications) {
  LinearCase system(poisson);
  const TransferMatrix p = make_prolongations(system.discrete.space).front();
  const Vector x = random_vector(system.random, p.column_count);
  Vector fine(p.row_count());
  Vector image(p.row_count());
  Vector expected(x.size());
  Vector actual(x.size());
  p.multiply(x, fine);
  system.matrix().multiply(fine, image);
  p.transposed().multiply(image, expected);
  galerkin_product(p.transposed(), system.matrix(), p).multiply(x, actual);
  EXPECT_LT(distance(actual, expected), 1e-12);
}

}  // namespace
}  // namespace pudwr::test
