#include "fem/form/functional.hpp"
#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "mesh/support/parallel.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

/// The plain twin of the kernels: one cell and one point at a time, with no tape and no tables.
double plain_integral(const Scalar& integrand, const Space& space, const Vector& u, const Vector& v,
                      int gauss_points) {
  const QuadratureRule rule = gauss_rule(gauss_points);
  double sum = 0;
  for (Index cell = 0; cell < space.forest().cell_count(); ++cell) {
    for (int q = 0; q < gauss_points * gauss_points; ++q) {
      const Point reference{rule.points[q % gauss_points], rule.points[q / gauss_points]};
      const MappedPoint map = space.forest().map(space.forest().leaf(cell), reference);
      const double area = cross(map.d_xi, map.d_eta);
      const auto leaf_value = [&](const Scalar& node) -> std::optional<double> {
        if (node->op != Op::symbol) return std::nullopt;
        const Symbol s = node->symbol;
        if (s.role == Role::geometry) {
          return s.component == position_x ? map.position.x : map.position.y;
        }
        const auto value = [&](int direction) {
          return value_at(space, s.role == Role::test ? v : u, cell, reference, s.component,
                          direction);
        };
        if (s.derivative == Derivative::none) return value(-1);
        if (s.derivative == Derivative::x) {
          return (map.d_eta.y * value(0) - map.d_xi.y * value(1)) / area;
        }
        return (map.d_xi.x * value(1) - map.d_eta.x * value(0)) / area;
      };
      sum += rule.weights[q % gauss_points] * rule.weights[q / gauss_points] * area *
             evaluate(integrand, leaf_value);
    }
  }
  return sum;
}

TEST(Assembly, TheResidualAgreesWithItsPlainTwin) {
  Random random(6);
  const Mesh disc =
      Mesh::read_gmsh(source_folder / "apps/problems/disc.msh").set_circle("rim", {0, 0}, 1);
  for (const Mesh& mesh : {unit_square(2), twisted_square(random), disc}) {
    const ScalarProblem stated(
        mesh,
        [](auto u, auto v) {
          return dot(p_flux(u, 3), grad(v)) + (u * grad(u)[1] - exp(symbols::x)) * v;
        },
        std::nullopt);
    for (int degree = 1; degree <= 3; ++degree) {
      Discrete discrete(stated.problem, random_forest(mesh, random, 2), degree);
      const Vector u = random_vector(random, discrete.space.size());
      const Vector v = random_vector(random, discrete.space.size());
      const double plain = plain_integral(discrete.model.equation.residual.terms()[0].integrand,
                                          discrete.space, u, v, degree + 2);
      EXPECT_NEAR(dot_product(discrete.system.residual(u), v) / plain, 1, 1e-11);
    }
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
