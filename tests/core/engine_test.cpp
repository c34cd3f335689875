// The engine against the core, on random meshes, equations, goals and functions.
#include <gtest/gtest.h>

#include "dwr/estimator.hpp"
#include "dwr/symbolic/estimator.hpp"
#include "fem/assembly.hpp"
#include "fem/kernel/cell_matrix_builder.hpp"
#include "fem/kernel/vector_assembler.hpp"
#include "tests/manufactured/engine_mesh.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/models.hpp"

namespace pudwr::core {
namespace {

using test::Random;

/// flux = (2 + c0 u^2 + c1 |grad u|^2 + c2 x) grad u + (c3 u, c4 y) and source = c5 sin(u) u_y + c6
/// x y, with the goal exp(u(a)) times the integral of (c7 + y) u.
struct RandomProblem {
  explicit RandomProblem(Random& random)
      : c(test::random_vector(random, 8)),
        a{test::uniform(random, 0, 1), test::uniform(random, 0, 0.1)} {}

  Equation equation() const {
    const auto k = [this](Point x, Jet u) {
      return 2 + c[0] * u.value * u.value + c[1] * dot(u.gradient, u.gradient) + c[2] * x.x;
    };
    return {[this, k](Point x, Jet u) {
              return k(x, u) * u.gradient + Point{c[3] * u.value, c[4] * x.y};
            },
            [this, k](Point x, Jet u, Jet w) {
              const double dk =
                  2 * c[0] * u.value * w.value + 2 * c[1] * dot(u.gradient, w.gradient);
              return k(x, u) * w.gradient + dk * u.gradient + Point{c[3] * w.value, 0};
            },
            [this](Point x, Jet u) {
              return c[5] * std::sin(u.value) * u.gradient.y + c[6] * x.x * x.y;
            },
            [this](Point, Jet u, Jet w) {
              return c[5] * (std::cos(u.value) * w.value * u.gradient.y +
                             std::sin(u.value) * w.gradient.y);
            }};
  }

  Goal goal() const {
    const Functional l = integral([this](Point x) { return c[7] + x.y; });
    return {
        [this, l](const FeFunction& u) { return std::exp(u(a)) * l(u); },
        [this, l](const FeFunction& u) { return std::exp(u(a)) * (l + l(u) * point_value(a)); }};
  }

  detail::Model model(const detail::Forest& forest) const {
    using symbols::x;
    using symbols::y;
    pudwr::Problem problem{pudwr::Mesh(forest.shared_coarse())};
    const auto [u, v] = problem.add_field("u");
    const Expression flux =
        (2 + c[0] * u * u + c[1] * pudwr::dot(grad(u), grad(u)) + c[2] * x) * grad(u) +
        stack(c[3] * u, c[4] * y);
    problem.set_residual(pudwr::integral(pudwr::dot(flux, grad(v)) -
                                         (c[5] * sin(u) * grad(u)[1] + c[6] * x * y) * v));
    problem.add_dirichlet(u, "boundary", x);  // not zero, so that there is an eta_D
    problem.add_goal("J", exp(at(u, a.x, a.y)) * pudwr::integral((c[7] + y) * u));
    return detail::completed(problem.model());
  }

  Vector c;
  Point a;
};

Vector on_engine(const FeFunction& u, const detail::Space& space) {
  Vector values(space.size());
  for (Index cell = 0; cell < space.forest().cell_count(); ++cell) {
    Vector local;
    for (const Index dof : u.space().dofs_of(cell)) local.push_back(u.coefficients()[dof]);
    space.assign(cell, local.data(), values);
  }
  return values;
}

double relative_distance(const Vector& a, const Vector& b) {
  return max_norm(plus_scaled(a, -1, b)) / max_norm(b);
}

class EngineAgainstCore : public testing::TestWithParam<int> {
 protected:
  FeFunction random_function(int k) {
    const FeFunction zero(Space(recipe.mesh(), k, gauss_points));
    return zero.with(test::random_vector(random, zero.space().dof_count()));
  }

  Random random = Random(GetParam());
  int degree = 1 + GetParam() % 3;
  int gauss_points = degree + 3;
  layers::MeshRecipe recipe = layers::random_mesh(GetParam(), 2);
  RandomProblem stated{random};
  std::shared_ptr<const detail::Forest> forest = forest_of(recipe);
  detail::Model model = stated.model(*forest);
  detail::DiscreteProblem problem{model.equation,
                                  stated_goals(model.goals, model.equation, *model.mesh), forest,
                                  detail::gauss_quadrature(gauss_points)};
};

TEST_P(EngineAgainstCore, ResidualsAndMatricesAgreeInEveryEntry) {
  const FeFunction u = random_function(degree);
  const Vector residual = assemble_residual(stated.equation(), u);
  SparseMatrix jacobian = sparsity_pattern(u.space());
  assemble_jacobian(stated.equation(), u, jacobian);

  const detail::Space space = model.equation.make_space(forest, degree);
  const Vector engine_u = on_engine(u, space);
  const detail::Arguments at{{detail::Role::unknown, &space, engine_u}};
  const detail::Form& form = model.equation.residual;
  const Vector engine_residual =
      detail::VectorAssembler(problem.integrator(), form, space).assemble(at);
  const detail::SparseMatrix engine_jacobian =
      detail::CellAssembler(problem.integrator(), form, space).assemble(at).to_sparse();

  // The function whose coefficients are the core's DoF numbers tells how the engine numbers them.
  Vector numbers(u.space().dof_count());
  std::iota(numbers.begin(), numbers.end(), 0);
  numbers = on_engine(u.with(numbers), space);
  const auto dof = [&](Index i) { return static_cast<Index>(std::lround(numbers[i])); };
  Vector residual_misses;
  Vector matrix_misses;
  for (Index i = 0; i < space.free_count(); ++i) {
    residual_misses.push_back(engine_residual[i] - residual[dof(i)]);
    for (Index j = 0; j < space.free_count(); ++j) {
      matrix_misses.push_back(engine_jacobian(i, j) - jacobian(dof(i), dof(j)));
    }
  }
  EXPECT_LT(max_norm(residual_misses), 1e-12 * max_norm(residual));
  EXPECT_LT(max_norm(matrix_misses), 1e-12 * max_norm(jacobian.values));
  EXPECT_EQ(space.node_count(), u.space().dof_count());
}

TEST_P(EngineAgainstCore, EveryPartOfEtaAndEveryIndicatorAgree) {
  const PrimalAdjointPair base{random_function(degree), random_function(degree)};
  const PrimalAdjointPair enriched{random_function(degree + 1), random_function(degree + 1)};
  const Estimate expected = estimate_error(stated.equation(), stated.goal(), base, enriched);

  const auto convert = [&](const PrimalAdjointPair& pair) {
    const auto space =
        std::make_shared<detail::Space>(model.equation.make_space(forest, pair.u.space().degree()));
    const Vector u = on_engine(pair.u, *space);
    return detail::PrimalAdjointPair{space, u, on_engine(pair.z, *space),
                                     problem.functionals(*space, u)};
  };
  const detail::Estimate actual =
      detail::estimate_error(problem, {1}, convert(base), convert(enriched));
  EXPECT_NEAR(actual.eta_primal / expected.eta_primal, 1, 1e-9);
  EXPECT_NEAR(actual.eta_adjoint / expected.eta_adjoint, 1, 1e-9);
  EXPECT_NEAR(actual.eta_h() / expected.eta_h, 1, 1e-9);
  EXPECT_NEAR(actual.eta_k / expected.eta_k, 1, 1e-9);
  EXPECT_NEAR(actual.eta_R / expected.eta_R, 1, 1e-9);
  EXPECT_NEAR(actual.eta_D / expected.eta_D, 1, 1e-9);
  EXPECT_LT(relative_distance(actual.indicators, expected.indicators), 1e-11);
}

INSTANTIATE_TEST_SUITE_P(Seeds, EngineAgainstCore, testing::Range(1, 7));

}  // namespace
}  // namespace pudwr::core
