#include <random>

#include <numbers>

#include "dwr/refinement/moving_mesh.hpp"
#include "dwr/time/backward.hpp"
#include "dwr/time/handover.hpp"
#include "fem/kernel/interpolation.hpp"
#include "pudwr/pudwr.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

/// Nonlinear, with a capacity and with boundary data that no space holds.
Problem reaction_in_time(const Mesh& mesh) {
  using namespace symbols;
  Problem problem(mesh);
  problem.set_time(0, 1);
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral((1 + u * u) * dt(u) * v + dot(grad(u), grad(v)) / 10 - x * v));
  problem.add_dirichlet(u, "boundary", sin(x + y * current_time()));
  problem.set_initial(u, sin(x));
  problem.add_goal("J", time_integral(integral(u * u)) + at(u, 0.3, 0.1));
  return problem;
}

std::shared_ptr<WindowProblem> window_problem(const Problem& problem) {
  return std::make_shared<WindowProblem>(Formulation{problem.model(), completed(problem.model()),
                                                     Settings({.degree = 2}), DataFitter(8)});
}

std::shared_ptr<const Forest> random_forest(const std::shared_ptr<const CoarseMesh>& mesh,
                                            std::mt19937& random) {
  Forest forest(mesh);
  for (int round = 0; round < 3; ++round) {
    forest = forest.refined(std::array{static_cast<Index>(random() % forest.cell_count())});
  }
  std::vector<Degrees> extras(forest.cell_count());
  for (Degrees& extra : extras) {
    extra = {static_cast<int>(random() % 2), static_cast<int>(random() % 2)};
  }
  return std::make_shared<Forest>(forest.with_extra_degrees(extras));
}

/// With a cut, splits and degrees of its own.
TimeWindow random_window(double start, const std::shared_ptr<WindowProblem>& uncut,
                         std::mt19937& random) {
  const Forest roots(uncut->formulation.model.mesh);
  const CellCut cut{0, static_cast<int>(random() % 2), static_cast<double>(1 + random() % 15) / 16};
  TimeWindow window = TimeWindow{start, {}, uncut}.remeshed(roots, {cut});
  window.forest = random_forest(window.stated->formulation.model.mesh, random);
  return window;
}

TEST(Handovers, KeepWhatBothSpacesHoldAndTheIntegralOfAnything) {
  std::mt19937 random(3);
  const auto uncut = window_problem(reaction_in_time(Mesh::rectangle({0, 0}, {2, 1})));
  const SymbolicExpression x = symbol(Role::geometry, position_x);
  const SymbolicExpression y = symbol(Role::geometry, position_y);
  for (int trial = 0; trial < 10; ++trial) {
    const std::array windows{random_window(0, uncut, random), random_window(0.5, uncut, random)};
    const Space earlier(windows[0].forest, {{.degree = 2}});
    const Space later(windows[1].forest, {{.degree = 2}});
    const Handover handover(windows[0].mesh(), windows[1].mesh(), 2);
    Vector u(earlier.size());
    Vector expected(later.size());
    interpolate(x * x * y - y, {}, earlier, 0, u, "u");
    interpolate(x * x * y - y, {}, later, 0, expected, "u");
    Vector w(later.size());
    handover.project(earlier, u, later, w);
    add_scaled(expected, -1, w);
    EXPECT_LT(max_norm(expected), 1e-12);

    for (double& entry : u) entry = std::uniform_real_distribution(0., 1.)(random);
    handover.project(earlier, u, later, w);
    const auto integral_of = [](const Space& space, const Vector& f) {
      return Integrator(space.shared_forest(), 4)
          .integrate(Form({}, symbol(Role::unknown, 0)), {{Role::unknown, &space, f}});
    };
    EXPECT_NEAR(integral_of(later, w), integral_of(earlier, u), 1e-13);
  }
}

TEST(MovingMeshes, KeepTheErrorIdentity) {
  const auto uncut = window_problem(reaction_in_time(Mesh::disc({0, 0}, 1)));
  const InstantProblem& instant = uncut->problem;
  std::mt19937 random(5);
  std::vector<TimeWindow> list;
  for (const double start : {0., 0.25, 0.75}) list.push_back(random_window(start, uncut, random));
  std::vector<Step> steps = first_steps(uncut->formulation.statement);
  Windows windows(instant, list, steps);
  March base(windows, {2, 1}, {3, 2}, 1e-14);
  March enriched(windows, {3, 2}, {3, 2}, 1e-14);
  steps = march_through(steps, std::array{&enriched, &base}, true);
  const double change = instant.values(enriched.sums())[0] - instant.values(base.sums())[0];
  const TimeEstimate estimate = sweep_backwards(windows, steps, {1}, base, enriched);
  EXPECT_EQ(estimate.windows.size(), 3U);
  EXPECT_GT(std::abs(change), 1e-5);
  EXPECT_NEAR(estimate.whole.eta(), change, 1e-11);
}

TEST(MovingLoads, StirAFlowThatStartsOnOneCell) {
  using namespace symbols;
  Problem problem(Mesh::rectangle({-1, -1}, {1, 1}));
  problem.set_time(0, 0.1);
  const auto [u, v] = problem.add_field("u", {.vector = true});
  const auto [p, q] = problem.add_field("p", {.one_degree_lower = true, .mean_zero = true});
  const Expression angle = 2 * std::numbers::pi * current_time();
  const Expression b = exp(-(pow(x - cos(angle) / 2, 2) + pow(y - sin(angle) / 2, 2)) / 0.004);
  problem.set_residual(
      integral(dot(dt(u), v) + inner(grad(u), grad(v)) / 10 - p * div(v) - q * div(u) - b * v[0]));
  problem.add_dirichlet(u, "boundary", stack(0, 0));
  problem.add_goal("work", time_integral(integral(b * u[0])));
  const Level level = Computation(problem, {.digits = 2}).solve_and_estimate();
  EXPECT_GT(level.goals[0].enriched, 0);
  EXPECT_LT(std::abs(level.identity_defect), 1e-6 * std::abs(level.eta));
}

/// The windows after one refinement, if the error of part i of 4 lies in that cell of 4.
std::vector<TimeWindow> windows_after(const std::function<int(int)>& cell_of_part) {
  const auto stated = window_problem(reaction_in_time(unit_square(2)));
  MovingMesh meshes({{0, std::make_shared<Forest>(stated->formulation.model.mesh), stated}});
  const std::vector<Smoothness> smooth(4);
  WindowErrors errors{{0, 4000, Vector(4), Vector(4), smooth, smooth}};
  for (int i = 0; i < 4; ++i) {
    errors.parts.push_back({i / 4., 1000, Vector(4), Vector(4), smooth, smooth});
    errors.parts.back().indicators[cell_of_part(i)] = 1;
    errors.whole.indicators[cell_of_part(i)] += 1;
  }
  meshes.observe({errors});
  meshes.refine(meshes.error() / 100, 1, false);
  return meshes.windows();
}

TEST(MovingMeshes, DivideOnlyWhereTheErrorMoves) {
  EXPECT_EQ(windows_after([](int) { return 1; }).size(), 1U);
  const std::vector<TimeWindow> windows = windows_after([](int part) { return part; });
  ASSERT_EQ(windows.size(), 4U);
  EXPECT_EQ(windows[2].start, 0.5);
}

}  // namespace
}  // namespace pudwr::test
