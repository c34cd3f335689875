#include "mesh/support/parallel.hpp"
#include "pudwr/timing.hpp"
#include "solver/linear/aggregation.hpp"
#include "solver/linear/arnoldi.hpp"
#include "solver/linear/cell_multigrid.hpp"
#include "solver/linear/gmres.hpp"
#include "solver/linear/hierarchy.hpp"
#include "solver/linear/multigrid.hpp"
#include "solver/linear/single_precision_frontal.hpp"
#include "solver/linear/smoother.hpp"
#include "solver/umfpack.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

/// A Jacobian on a mesh with hanging nodes, large enough for several grids and blocks.
struct LinearCase {
  explicit LinearCase(const ScalarProblem::Integrand& integrand, int degree = 2)
      : discrete(ScalarProblem(mesh, integrand).problem, random_forest(mesh, random, 2), degree) {}

  const SparseMatrix& matrix() { return assembler.assemble({}); }

  double relative_residual(Solver kind, bool transpose = false) {
    const Equation& equation = discrete.model.equation;
    Jacobian jacobian(discrete.integrator, equation.residual, discrete.space, equation.symmetric,
                      kind);
    jacobian.assemble({});
    return max_norm(matrix().residual(b, jacobian.solve(b, transpose, 1e-11), transpose)) /
           max_norm(b);
  }

  Random random{9};
  Mesh mesh = twisted_square(random).refine(3);
  Discrete discrete;
  MatrixAssembler assembler{discrete.integrator, discrete.model.equation.residual, discrete.space};
  Vector b = random_vector(random, discrete.space.free_count());
};

TEST(LinearSolver, EachSolvesADefiniteSystem) {
  for (int degree = 1; degree <= 4; ++degree) {
    LinearCase system(poisson, degree);
    for (const Solver kind :
         {Solver::automatic, Solver::umfpack, Solver::cholmod, Solver::multigrid}) {
      EXPECT_LT(system.relative_residual(kind), 1e-9);
    }
  }
}

TEST(LinearSolver, BothFactorisationsSolveWithTheTranspose) {
  LinearCase system([](auto u, auto v) { return poisson(u, v) + 30 * grad(u)[0] * v; });
  EXPECT_LT(system.relative_residual(Solver::umfpack, false), 1e-10);
  EXPECT_LT(system.relative_residual(Solver::umfpack, true), 1e-10);
  const PhaseLog log;
  EXPECT_LT(system.relative_residual(Solver::automatic, false), 1e-10);
  EXPECT_LT(system.relative_residual(Solver::automatic, true), 1e-10);
  EXPECT_FALSE(log.totals().contains("UMFPACK factorisation"));
  EXPECT_ERROR(InputError, system.relative_residual(Solver::cholmod), "not symmetric");
}

TEST(LinearSolver, AutoFallsBackToFrontsOnAnIndefiniteMatrix) {
  LinearCase system([](auto u, auto v) { return poisson(u, v) - 150 * u * v; });
  EXPECT_THROW(system.relative_residual(Solver::cholmod), Breakdown);
  const PhaseLog log;
  EXPECT_LT(system.relative_residual(Solver::automatic), 1e-9);
  EXPECT_TRUE(log.totals().contains("frontal factorisation"));
}

// The reference solve asks for a loose tolerance, and yet reads its goal to the last digits.
TEST(LinearSolver, SinglePrecisionFactorsOfALinearProblemGiveAllDigits) {
  LinearCase system(poisson, 4);
  const Equation& equation = system.discrete.model.equation;
  Jacobian jacobian(system.discrete.integrator, equation.residual, system.discrete.space,
                    equation.symmetric, Solver::automatic);
  jacobian.assemble({});
  const Vector exact = random_vector(system.random, system.discrete.space.free_count());
  Vector error =
      jacobian.solve(system.matrix().residual(Vector(exact.size()), exact, false), false, 1e-2);
  add_scaled(error, 1, exact);
  EXPECT_LT(max_norm(error), 1e-10);
}

TEST(LinearSolver, AutoLeavesMultigridWhenItStalls) {
  LinearCase system([](auto u, auto v) { return 1e6 * grad(u)[0] * grad(v)[0] + poisson(u, v); });
  EXPECT_THROW(system.relative_residual(Solver::multigrid), Breakdown);
  EXPECT_LT(system.relative_residual(Solver::automatic), 1e-8);
}

/// Unequal degrees, hanging nodes, Dirichlet sides, and a term on the boundary, in tiny units.
struct UnequalCase {
  static Problem robin(const Mesh& mesh) {
    using symbols::x;
    Problem problem(mesh);
    const auto [u, v] = problem.add_field("u");
    problem.set_residual(
        1e-60 * (integral((1 + x * x) * dot(grad(u), grad(v)) - v) + integral(3 * u * v, "south")));
    problem.add_dirichlet(u, "west", 0);
    problem.add_goal("J", integral(u));
    return problem;
  }

  Random random{21};
  Mesh mesh = twisted_square(random).refine(1);
  Discrete discrete{robin(mesh), with_random_degrees(*random_forest(mesh, random), random), 1};
  const Form& residual = discrete.model.equation.residual;
  MatrixAssembler assembler{discrete.integrator, residual, discrete.space, true};
  CellAssembler by_cell{discrete.integrator, residual, discrete.space};
  Vector b = random_vector(random, discrete.space.free_count());
};

TEST(SinglePrecisionMatrix, AgreesWithTheCellsMatricesAndKeepsTheirRowSums) {
  UnequalCase system;
  const Space& space = system.discrete.space;
  SinglePrecisionMatrix rounded(system.discrete.integrator.patches({}).front(), space);
  system.assembler.assemble_single_precision({}, rounded);
  const CellMatrices& plain = system.by_cell.assemble({});
  for (const auto& [x, accuracy] :
       {std::pair{system.b, 1e-6}, {Vector(system.b.size(), 1), 1e-13}}) {
    Vector difference = plain.residual(Vector(x.size()), x, false);
    for (std::size_t i = 0; i < x.size(); ++i) difference[i] += rounded.diagonal()[i] * x[i];
    Vector padded = x;
    padded.resize(space.size());
    difference.resize(space.size());
    rounded.add_off_diagonal(1, padded.data(), difference.data());
    EXPECT_LT(max_norm(difference), accuracy * max_norm(rounded.diagonal()));
  }
}

TEST(CellMultigrid, SolvesBeyondSinglePrecisionOnAnyThreads) {
  UnequalCase system;
  const auto solve_on = [&](int threads) {
    const ThreadCount count(threads);
    CellMultigrid multigrid(
        {system.discrete.integrator, system.residual, system.discrete.space, true});
    multigrid.assemble({});
    return multigrid.solve(system.b, false, 1e-12);
  };
  const Vector x = solve_on(1);
  EXPECT_LT(max_norm(system.by_cell.assemble({}).residual(system.b, x, false)), 1e-9);
  EXPECT_EQ(x, solve_on(3));
}

// The last step of the iteration is not measured, and later matrices keep the first one's coarse
// grids.
TEST(SparseMultigrid, MeetsItsToleranceInEnergyWhileTheMatrixDrifts) {
  LinearCase system([](auto u, auto v) { return poisson(u, v) + 1e3 * u * u * u * v; }, 1);
  Discrete& discrete = system.discrete;
  SparseMultigrid multigrid(
      {discrete.integrator, discrete.model.equation.residual, discrete.space, true});
  const Vector exact = random_vector(system.random, discrete.space.free_count());
  const auto image_of = [&](const Vector& x) {
    return multigrid.residual(Vector(x.size()), x, false);
  };
  const auto energy_norm = [&](const Vector& x) { return std::sqrt(-dot_product(x, image_of(x))); };
  const PhaseLog log;
  for (const double size : {0.1, 0.11, 0.12}) {
    const Vector u(discrete.space.size(), size);
    multigrid.assemble({{Role::unknown, &discrete.space, u}});
    const double tolerance = std::pow(10, -3 - 200 * (size - 0.1));
    Vector error = multigrid.solve(image_of(exact), false, tolerance);
    add_scaled(error, 1, exact);
    EXPECT_LT(energy_norm(error), 2 * tolerance * energy_norm(exact));
    EXPECT_GT(energy_norm(error),
              1e-3 * tolerance * energy_norm(exact));  // so it is no factorisation
  }
  EXPECT_EQ(log.totals().at("multigrid set-up").calls, 1);
}

TEST(Aggregation, KeepsConstantsAndServesAFineCoarseMesh) {
  const Mesh mesh = Mesh::rectangle({0, 0}, {1, 1}, 120, 120);
  Discrete discrete(ScalarProblem(mesh, poisson).problem, std::make_shared<Forest>(mesh.coarse()),
                    1);
  MatrixAssembler assembler(discrete.integrator, discrete.model.equation.residual, discrete.space);
  const SparseMatrix& matrix = assembler.assemble({});
  const TransferMatrix p = aggregate(matrix);
  EXPECT_LT(7 * p.column_count, p.row_count());
  Vector ones(p.row_count());
  p.multiply(Vector(p.column_count, 1), ones);
  EXPECT_GE(std::ranges::count_if(ones, [](double one) { return std::abs(one - 1) < 1e-6; }),
            117 * 117);  // all but those beside the Dirichlet boundary

  VCycle cycle(discrete.space);
  cycle.set_matrix(matrix);
  EXPECT_FALSE(cycle.is_exact());
  Vector x(ones.size());
  Vector correction(ones.size());
  for (int step = 0; step < 20; ++step) {
    cycle.apply(matrix.residual(ones, x), correction);
    add_scaled(x, 1, correction);
  }
  EXPECT_LT(max_norm(matrix.residual(ones, x)), 1e-5);
}

TEST(Aggregation, YieldsToAFactorisationWhenItStalls) {
  const auto set_ups_with = [](double isotropy) {
    const auto layered = [=](auto u, auto v) {
      return isotropy * poisson(u, v) + grad(u)[0] * grad(v)[0];
    };
    Discrete discrete(ScalarProblem(unit_square(110), layered).problem, 1);
    SparseMultigrid multigrid(
        {discrete.integrator, discrete.model.equation.residual, discrete.space, true});
    multigrid.assemble({});
    Random random(3);
    const Vector b = random_vector(random, discrete.space.free_count());
    const PhaseLog log;
    EXPECT_LT(max_norm(multigrid.residual(b, multigrid.solve(b, false, 1e-10), false)), 1e-7);
    return log.totals().at("multigrid set-up").calls;
  };
  EXPECT_EQ(set_ups_with(10), 1);
  EXPECT_EQ(set_ups_with(1e-6), 2);
}

TEST(Frontal, AgreesWithUmfpackOnASystemWithUnequalDegrees) {
  Random random(12);
  const Mesh mesh = twisted_square(random);
  Discrete discrete(coupled_problem(mesh),
                    with_random_degrees(*random_forest(mesh, random), random), 2);
  const Vector u = random_vector(random, discrete.space.size());
  const Vector b = random_vector(random, discrete.space.free_count());
  CellAssembler assembler(discrete.integrator, discrete.model.equation.residual, discrete.space);
  const CellMatrices& matrix = assembler.assemble({{Role::unknown, &discrete.space, u}});
  const SparseMatrix sparse = matrix.to_sparse();
  core::Umfpack plain;
  plain.factorise(sparse);
  const auto solve_on = [&](int threads, bool transpose) {
    const ThreadCount count(threads);
    Frontal<double> fronts(plan_elimination(discrete.space), false);
    fronts.factorise(matrix.cells());
    return fronts.substitute(b, transpose);
  };
  for (const bool transpose : {false, true}) {
    const Vector expected = plain.solve(b, transpose);
    EXPECT_LT(distance(solve_on(1, transpose), expected), 1e-7 * max_norm(expected));
    EXPECT_EQ(solve_on(1, transpose), solve_on(3, transpose));
  }
}

TEST(Frontal, CountsTheEigenvaluesBelowAShift) {
  // Those of the square are pi^2 times 2, 5, 5, 8, 10, 10, 13.
  for (const auto& [shift, count] : {std::pair{15., 0}, {30., 1}, {60., 3}, {110., 6}}) {
    LinearCase system([s = shift](auto u, auto v) { return poisson(u, v) - s * u * v; });
    EXPECT_EQ(Frontal<double>(plan_elimination(system.discrete.space), true)
                  .factorise_and_count(CellAssembler(system.discrete.integrator,
                                                     system.discrete.model.equation.residual,
                                                     system.discrete.space)
                                           .assemble({})
                                           .cells()),
              count);
  }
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

TEST(SinglePrecisionFrontal, ServesInAnyUnitsButNotForANearlySingularMatrix) {
  const auto serves = [](double unit, double reaction) {
    const Mesh mesh = unit_square(12);
    const auto integrand = [&](auto u, auto v) {
      return unit * (dot(grad(u), grad(v)) + reaction * u * v);
    };
    Discrete discrete(ScalarProblem(mesh, integrand, std::nullopt).problem, 4);
    SinglePrecisionFrontal solver(
        std::make_shared<CellAssembler>(discrete.integrator, discrete.model.equation.residual,
                                        discrete.space),
        plan_elimination(discrete.space), true);
    solver.assemble({});
    const Vector b(discrete.space.free_count(), 1);
    try {
      EXPECT_LT(max_norm(solver.residual(b, solver.solve(b, false, 1e-3), false)), 1e-8);
    } catch (const Breakdown&) {
      return false;
    }
    return true;
  };
  for (const double unit : {1e-80, 1., 1e80}) EXPECT_TRUE(serves(unit, 10));
  EXPECT_FALSE(serves(1, 1e-7));
}

TEST(FactorReuse, EndsOnceOldFactorsHaveLostTheToleratedIterations) {
  FactorReuse reuse(3);
  reuse.record_solve(2, 4);
  reuse.note_new_matrix();
  EXPECT_EQ(reuse.allowed_iterations(8), 2 + 4 + 3);
  reuse.record_solve(6, 8);
  EXPECT_TRUE(reuse.may_serve());
  reuse.record_solve(6, 8);
  EXPECT_FALSE(reuse.may_serve());
}

TEST(DirectSolver, KeepsItsFactorsForASimilarMatrixOnly) {
  LinearCase system([](auto u, auto v) { return (1 + u * u) * poisson(u, v); }, 4);
  const Space& space = system.discrete.space;
  const auto solver =
      make_frontal(std::make_shared<CellAssembler>(system.discrete.integrator,
                                                   system.discrete.model.equation.residual, space),
                   plan_elimination(space), false);
  const PhaseLog log;
  for (const auto& [height, factorisations] : {std::pair{0.1, 1}, {0.101, 1}, {3., 2}}) {
    const Vector u(space.size(), height);
    solver->assemble({{Role::unknown, &space, u}});
    const Vector x = solver->solve(system.b, false, 1e-9);
    EXPECT_LT(max_norm(solver->residual(system.b, x, false)), 1e-6);
    EXPECT_EQ(log.totals().at("frontal factorisation").calls, factorisations);
  }
}

TEST(Arnoldi, FindsTheEigenvaluesOfARotationAndIsThenExhausted) {
  Arnoldi<double> arnoldi(
      [](const Vector& x) {
        return Vector{-2 * x[1], 2 * x[0], 0};
      },
      {1, 3, 0});
  while (!arnoldi.is_exhausted()) arnoldi.step();
  ASSERT_EQ(arnoldi.size(), 2);
  for (const RitzPair<Complex>& pair : arnoldi.ritz_pairs()) {
    EXPECT_LT(std::abs(pair.value * pair.value + 4.), 1e-13);
    EXPECT_LT(pair.residual, 1e-13);
  }
}

TEST(Gmres, NeedsAStepForEachDistinctEigenvalue) {
  const Vector diagonal{1, 2, 2, 5, 5, 1};
  const auto apply = [&](Vector d) {
    std::ranges::transform(d, diagonal, d.begin(), std::multiplies());
    return d;
  };
  const Vector solution{1, -2, 3, 4e3, 5e3, 6};
  Vector x(solution.size());
  EXPECT_EQ(
      correct_by_gmres(apply, apply(solution), Vector{1, 1, 1, 1e-3, 1e-3, 1}, 1e-10, 9, x).steps,
      3);
  EXPECT_LT(distance(x, solution), 1e-9);
}

}  // namespace
}  // namespace pudwr::test
