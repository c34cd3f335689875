#include "fem/form/functional.hpp"
#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/cell_matrix_builder.hpp"
#include "fem/kernel/matrix_assembler.hpp"
#include "fem/kernel/point_evaluation.hpp"
#include "mesh/support/parallel.hpp"
#include "mesh/support/strip.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

/// A sum of a few products of smooth factors, on cells, a region, a side and a point.
Problem random_problem(const Mesh& mesh, Random& random) {
  using namespace symbols;
  Problem problem(mesh);
  const auto [u, v] = problem.add_field("u", {.vector = true});
  const auto [p, q] = problem.add_field("p", {.one_degree_lower = true});
  const auto pick = [&](const std::vector<Expression>& choices) {
    return uniform(random) * choices[random() % choices.size()];
  };
  const auto term = [&, u = u, v = v, p = p, q = q] {
    const std::vector<Expression> factors{
        u[0],     grad(u)[1][0],           div(u), sin(p), exp(grad(p)[1] / 50),
        u[1] * x, cos(3 * y) + cell_size()};
    return pick(factors) * pick(factors) * pick({v[0], v[1], div(v), grad(v)[0][1], q, grad(q)[0]});
  };
  problem.set_residual(integral(inner(grad(u), grad(v)) + p * q + term() + term()) +
                       integral(term(), "south") + integral(term() * normal[0], "east") +
                       at(term(), uniform(random, 0, 1), 0.5));
  problem.add_dirichlet(u[random() % 2 == 0 ? 0 : 1], "west", 0);
  problem.add_goal("J", integral(p));
  return problem;
}

/// The integral over all cells, by Gauss's rule, with the formula evaluated point by point.
double integrate_pointwise(const SymbolicExpression& integrand, const Forest& forest, int points,
                           const Arguments& arguments) {
  double total = 0;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    const QuadratureRule& in_xi = gauss_rule(points + forest.extra_degrees(cell)[0]);
    const QuadratureRule& in_eta = gauss_rule(points + forest.extra_degrees(cell)[1]);
    for (int j = 0; j < in_eta.point_count; ++j) {
      for (int i = 0; i < in_xi.point_count; ++i) {
        const Point at{in_xi.points[i], in_eta.points[j]};
        const MappedPoint map = forest.map(forest.leaf(cell), at);
        const double weight = in_xi.weights[i] * in_eta.weights[j] * cross(map.d_xi, map.d_eta);
        total += weight * QuadraturePoint{&forest, cell, at, weight}.value_of(integrand, arguments);
      }
    }
  }
  return total;
}

/// A chain of checks, for the forms and spaces that the core lacks: integrals against pointwise
/// sums, the vector against integrals, and every kind of matrix against the vector of the
/// derivative.
void expect_consistent_assembly(Discrete& discrete, int degree, Random& random) {
  const Space& space = discrete.space;
  Integrator& integrator = discrete.integrator;
  const Form& residual = discrete.model.equation.residual;
  const Vector u = random_vector(random, space.size());
  const Vector x = random_vector(random, space.free_count());
  Vector w = x;
  w.resize(space.size());
  const Arguments at{{Role::unknown, &space, u}, {Role::direction, &space, w}};

  const Form tested = residual.with(Role::test, Role::direction);
  const Vector vector = VectorAssembler(integrator, residual, space).assemble(at);
  const double tolerance = 1e-11 * euclidean_norm(vector) * euclidean_norm(w);
  EXPECT_NEAR(dot_product(vector, w), integrator.integrate(tested, at), tolerance);
  for (const auto& [measure, integrand] : tested.terms()) {
    if (measure != Measure{}) continue;
    EXPECT_NEAR(sum_of(integrator.integrate_by_cell(Form(measure, integrand), at)),
                integrate_pointwise(integrand, space.forest(), degree + 2, at), tolerance);
  }

  const SparseMatrix matrix = CellAssembler(integrator, residual, space).assemble(at).to_sparse();
  Vector derivative =
      VectorAssembler(integrator, residual.derivative(Role::direction), space).assemble(at);
  derivative.resize(space.free_count());
  EXPECT_LT(max_norm(matrix.residual(derivative, x)), 1e-11 * max_norm(derivative));
  const auto expect_same = [&](const SparseMatrix& tuned) {
    ASSERT_TRUE(tuned.row_start == matrix.row_start && tuned.columns == matrix.columns);
    EXPECT_LT(distance({tuned.values.begin(), tuned.values.end()}, matrix.values),
              1e-11 * max_norm(matrix.values));
  };
  MatrixAssembler assembler(discrete.integrator, residual, space);
  PointwiseMatrix pointwise(discrete.integrator, residual, space);
  pointwise.assemble(at);
  for (const bool transpose : {false, true}) {
    const Vector expected = matrix.residual(x, x, transpose);
    EXPECT_LT(distance(pointwise.residual(x, x, transpose), expected), 1e-11 * max_norm(expected));
  }
  if (space.is_uniform()) expect_same(assembler.assemble(at));
}

TEST(Assembly, IsConsistentOnRandomMeshesDegreesAndForms) {
  for (unsigned seed = 1; seed <= 6; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const Mesh mesh = twisted_square(random);
    const auto forest = random_forest(mesh, random, 1);
    const int degree = seed == 5 ? 3 : 2;
    Discrete discrete(random_problem(mesh, random),
                      seed % 2 == 0 ? with_random_degrees(*forest, random, 2) : forest, degree);
    expect_consistent_assembly(discrete, degree, random);
  }
}

TEST(Assembly, IsConsistentOnStraightAndCurvedCells) {
  Random random(6);
  for (const Mesh& mesh : {unit_square(2), Mesh::disc({0, 0}, 1)}) {
    const ScalarProblem stated(mesh, [](auto u, auto v) {
      return dot(p_flux(u, 3), grad(v)) + (u * grad(u)[1] - exp(symbols::x)) * v;
    });
    for (int degree = 1; degree <= 4; ++degree) {
      Discrete discrete(stated.problem, random_forest(mesh, random, degree < 3 ? 2 : 1), degree);
      expect_consistent_assembly(discrete, degree, random);
    }
  }
}

// The widths and heights of rectangles are coefficients, which change from batch to batch.
TEST(Assembly, IsConsistentOnUnequalRectanglesInEachVersion) {
  const Mesh mesh = Mesh::grid({0, 0.1, 1}, {0, 0.6, 0.9, 1});
  const ScalarProblem stated(mesh, [](auto u, auto v) {
    return dot(p_flux(u, 4), grad(v)) / exp(cell_size()) + symbols::x * symbols::y * u * grad(v)[0];
  });
  for (int version = 0; version <= static_cast<int>(best_instruction_set()); ++version) {
    instruction_set = static_cast<InstructionSet>(version);
    Random random(version);
    const auto forest = random_forest(mesh, random, 2);
    for (int degree = 1; degree <= 2; ++degree) {
      Discrete discrete(stated.problem, degree == 1 ? forest : with_random_degrees(*forest, random),
                        degree);
      expect_consistent_assembly(discrete, degree, random);
    }
  }
}

TEST(Assembly, MirrorsHalfOfASymmetricJacobian) {
  Random random(8);
  const Mesh mesh = twisted_square(random);
  const ScalarProblem stated(
      mesh, [](auto u, auto v) { return dot(p_flux(u, 3), grad(v)) + exp(u) * v; });
  for (int degree = 1; degree <= 3; ++degree) {
    Discrete discrete(stated.problem, random_forest(mesh, random, 1), degree);
    const Form& residual = discrete.model.equation.residual;
    const Vector u = random_vector(random, discrete.space.size());
    const Arguments at{{Role::unknown, &discrete.space, u}};
    const SparseMatrix whole =
        MatrixAssembler(discrete.integrator, residual, discrete.space).assemble(at);
    MatrixAssembler assembler(discrete.integrator, residual, discrete.space, true);
    const auto& values = assembler.assemble(at).values;
    EXPECT_LT(distance({values.begin(), values.end()}, whole.values),
              1e-11 * max_norm(whole.values));
  }
}

TEST(Assembly, BoundaryIntegralsObeyTheDivergenceTheorem) {
  Random random(7);
  const Mesh ring = Mesh::read_gmsh(source_folder / "apps/problems/annulus.msh")
                        .set_circle("inner", {0, 0}, 1)
                        .set_circle("outer", {0, 0}, 2);
  for (const Mesh& mesh : {twisted_square(random), ring}) {
    Integrator integrator(random_forest(mesh, random, 1), 10);
    const Expression field = stack(symbols::x * exp(symbols::y), pow(symbols::y, 3));
    const auto value = [&](const Expression& sum) {
      return integrator.integrate(form_of_sum(entries_of(sum)[0], *mesh.coarse(), "it"), {});
    };
    EXPECT_NEAR(
        value(integral(div(field))) / value(integral(dot(field, symbols::normal), "boundary")), 1,
        1e-12);
  }
}

TEST(Assembly, TheJacobianAgreesWithDifferences) {
  for (int degree = 2; degree <= 4; ++degree) {
    Random random(degree);
    const Mesh mesh = twisted_square(random);
    const auto forest = random_forest(mesh, random, 2);
    Discrete discrete(coupled_problem(mesh),
                      degree == 3 ? with_random_degrees(*forest, random, 5) : forest, degree);
    Vector u = random_vector(random, discrete.space.size());
    const Vector direction = random_vector(random, discrete.space.free_count());
    Vector product(direction.size());
    discrete.system.linearise(u);
    add_scaled(product, -1,
               discrete.system.jacobian().residual(Vector(direction.size()), direction));
    const double h = 1e-5;
    Vector difference(direction.size());
    for (const double step : {h, -2 * h}) {
      add_scaled(u, step, direction);
      add_scaled(difference, std::copysign(1 / (2 * h), step), discrete.system.residual(u));
    }
    EXPECT_LT(distance(difference, product), 1e-8 * max_norm(product));
  }
}

TEST(Assembly, IsTheSameToTheLastBitOnAnyNumberOfThreads) {
  const AlwaysThreaded threaded;
  Random random(8);
  const Mesh mesh = twisted_square(random).refine(3);
  Discrete discrete(
      ScalarProblem(mesh, [](auto u, auto v) { return dot(p_flux(u, 4), grad(v)); }).problem,
      random_forest(mesh, random, 2), 2);
  const Vector u = random_vector(random, discrete.space.size());
  const auto assemble_on = [&](int threads) {
    const ThreadCount count(threads);
    discrete.system.linearise(u);
    return std::pair{discrete.system.residual(u), discrete.system.jacobian().residual(u, u)};
  };
  EXPECT_TRUE(assemble_on(1) == assemble_on(3));
}

}  // namespace
}  // namespace pudwr::test
