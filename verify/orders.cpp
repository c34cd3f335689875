// Manufactured solutions, and the orders at which their errors fall.
#include "apps/reader/bundled.hpp"
#include "dwr/symbolic/discrete_problem.hpp"
#include "fem/statement/model.hpp"
#include "mesh/gmsh/gmsh.hpp"
#include "solver/safeguards/equation_solver.hpp"
#include "tests/support/meshes.hpp"
#include "verify/claims.hpp"

namespace pudwr::verify {
namespace {

using symbols::identity;
using symbols::normal;
using symbols::x;
using symbols::y;

/// Refines at random twice if hanging nodes are wanted, and then everywhere, which keeps them.
Levels refine_evenly(const Problem& problem, int degree, int even_rounds, bool hanging) {
  test::Random random(1);
  Computation computation(problem, {.degree = degree,
                                    .weighting = Weighting::absolute,
                                    .newton_tolerance = 1e-11,
                                    .newton_balance = 0});
  computation.solve_and_estimate();
  for (int round = hanging ? -2 : 0; round < even_rounds; ++round) {
    std::vector<std::size_t> marked;
    for (std::size_t cell = 0; cell < computation.indicators().size(); ++cell) {
      if (round >= 0 || random() % 4 == 0) marked.push_back(cell);
    }
    computation.refine(marked);
    computation.solve_and_estimate();
  }
  return computation.levels();
}

/// In h, over the last refinement.
double order_of(const Levels& levels, const Quantity& error) {
  return std::log2(std::abs(error(levels.rbegin()[1]) / error(levels.back())));
}

Mesh awkward_mesh() {
  test::Random random(1);
  return test::twisted_square(random);
}

void add_norms(Problem& problem, const Expression& error) {
  problem.add_goal("L2", integral(inner(error, error)));
  problem.add_goal("H1", integral(inner(grad(error), grad(error))));
}

/// The goals are squared norms of errors, of which these orders are expected.
void expect_orders(Claims& claims, const std::string& name, const Problem& problem, int degree,
                   const std::vector<int>& orders) {
  const Levels levels = refine_evenly(problem, degree, degree == 1 ? 3 : 2, true);
  for (std::size_t i = 0; i < orders.size(); ++i) {
    claims.between(name + ", degree " + std::to_string(degree) + ", hanging nodes: order in " +
                       levels[0].goals[i].name,
                   orders[i] - 0.15, orders[i] + 0.5, order_of(levels, [&](const Level& level) {
                     return std::sqrt(level.goals[i].value);
                   }));
  }
}

Problem nonlinear_diffusion() {
  const Expression exact = sin(3 * x + y) * exp(y);
  const auto flux = [](const Expression& w) { return (1 + w * w) * grad(w); };
  Problem problem(awkward_mesh().name_boundary("rest", [](Point p) { return p.x > 1e-9; }));
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dot(flux(u), grad(v)) + div(flux(exact)) * v) -
                       integral(dot(flux(exact), normal) * v, "rest"));
  problem.add_dirichlet(u, "west", exact);
  add_norms(problem, u - exact);
  return problem;
}

Problem elasticity() {
  const Expression exact = stack(sin(3 * x + y), cos(2 * x * y));
  const auto stress = [](const Expression& w) { return 2 * sym(grad(w)) + 3 * div(w) * identity; };
  Problem problem(awkward_mesh());
  const auto [u, v] = problem.add_field("u", {.vector = true});
  problem.set_residual(integral(inner(stress(u), grad(v)) + dot(div(stress(exact)), v)));
  problem.add_dirichlet(u, "boundary", exact);
  add_norms(problem, u - exact);
  return problem;
}

Problem navier_stokes() {
  const Expression stream = grad(sin(2 * x + 1) * cos(3 * y));
  const Expression velocity = stack(stream[1], -stream[0]);
  const Expression pressure = 5 * sin(3 * (x - y));
  Problem problem(awkward_mesh());
  const auto [u, v] = problem.add_field("u", {.vector = true});
  const auto [p, q] = problem.add_field("p", {.one_degree_lower = true, .mean_zero = true});
  const Expression force = dot(grad(velocity), velocity) - div(grad(velocity)) + grad(pressure);
  problem.set_residual(integral(inner(grad(u), grad(v)) + dot(dot(grad(u), u) - force, v) -
                                p * div(v) - q * div(u)));
  problem.add_dirichlet(u, "boundary", velocity);
  add_norms(problem, u - velocity);
  problem.add_goal("L2 of the pressure", integral(pow(p - pressure, 2)));
  return problem;
}

/// Each cell has 2 to 4 in each direction, so that edges constrain their cells, whole and hanging.
void expect_orders_with_unequal_degrees(Claims& claims, const std::string& name,
                                        const Problem& problem) {
  test::Random random(2);
  const detail::Model model = detail::completed(problem.model());
  auto forest =
      test::with_random_degrees(*test::random_forest(awkward_mesh(), random, 1), random, 2);
  std::vector<detail::Vector> errors;
  for (int round = 0; round < 3; ++round) {
    detail::DiscreteProblem discrete(model.equation,
                                     detail::stated_goals(model.goals, model.equation, *model.mesh),
                                     forest, detail::gauss_quadrature(5));
    detail::EquationSolver solver(model.equation, discrete.integrator(), 2, Solver::automatic);
    detail::Vector u;
    solver.solve({.tolerance = 1e-11}, u);
    errors.push_back(discrete.goals().values(discrete.functionals(*solver.space, u)));
    forest = std::make_shared<detail::Forest>(forest->refined_everywhere());
  }
  for (int i = 0; i < 2; ++i) {
    claims.between(
        name + ", unequal degrees from 2, hanging nodes: order in " + model.goals[i].name, 2.85 - i,
        3.5 - i, std::log2(errors[1][i] / errors[2][i]) / 2);
  }
}

/// The goal is the adjoint's source, so both solutions are smooth.
void expect_goal_order(Claims& claims, const std::string& name, const Mesh& mesh,
                       const Expression& exact, const Expression& adjoint, double value) {
  Problem problem(mesh);
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dot(grad(u), grad(v)) + div(grad(exact)) * v));
  problem.add_dirichlet(u, "boundary", exact);
  problem.add_goal("J", integral(-div(grad(adjoint)) * u));
  problem.set_reference("J", value);
  for (int k = 1; k <= 3; ++k) {
    claims.between(name + ", degree " + std::to_string(k) + ": order of the goal's error",
                   2 * k - 0.2, 2 * k + 0.4,
                   order_of(refine_evenly(problem, k, k == 3 ? 3 : 4, false), error_of));
  }
}

}  // namespace

void verify_orders(Claims& claims) {
  for (int k = 1; k <= 4; ++k) {
    expect_orders(claims, "nonlinear diffusion", nonlinear_diffusion(), k, {k + 1, k});
  }
  for (int k = 1; k <= 2; ++k) expect_orders(claims, "elasticity", elasticity(), k, {k + 1, k});
  expect_orders_with_unequal_degrees(claims, "nonlinear diffusion", nonlinear_diffusion());
  expect_orders_with_unequal_degrees(claims, "elasticity", elasticity());
  expect_orders(claims, "Taylor-Hood Navier-Stokes", navier_stokes(), 2, {3, 2, 2});

  const double pi = std::acos(-1.);
  const Expression bump = sin(pi * x) * sin(pi * y);
  const double along_x = pi * (std::exp(2.) + 1) / (4 + pi * pi);
  expect_goal_order(claims, "square", Mesh::rectangle({0, 0}, {1, 1}, 2, 2),
                    exp(2 * x) * sin(pi * y), bump, pi * pi * along_x);
  const Mesh disc = Mesh(detail::read_gmsh(app::bundled_text("disc.msh"), "disc.msh"))
                        .set_circle("rim", {0, 0}, 1);
  expect_goal_order(claims, "disc", disc, cos(2 * (x * x + y * y)), 1 - x * x - y * y,
                    2 * pi * std::sin(2.));
}

}  // namespace pudwr::verify
