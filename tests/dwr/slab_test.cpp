#include "dwr/refinement/step_refinement.hpp"
#include "dwr/time/slab_solver.hpp"
#include "dwr/time/slab_space.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

std::vector<Step> steps_for(const Expression& source, const std::optional<double>& asked = {}) {
  Problem problem(unit_square(1));
  const auto [u, v] = problem.add_field("u");
  problem.set_time(0, 2);
  problem.set_residual(integral(dt(u) * v + dot(grad(u), grad(v)) - source * v));
  problem.add_goal("J", at_time(integral(u), asked.value_or(2)));
  return first_steps(problem.model());
}

TEST(Steps, CoverTheIntervalAndEndAtEachBreak) {
  const std::vector<Step> steps = steps_for(where(current_time() < 0.7, 1, 0), 1.3);
  std::vector<double> breaks;
  double time = 0;
  for (const Step& step : steps) {
    EXPECT_NEAR(step.start, std::exchange(time, step.at(1)), 1e-14);
    EXPECT_LE(step.length, 0.52);
    if (step.follows_break) breaks.push_back(std::round(1e9 * step.start) / 1e9);
  }
  EXPECT_NEAR(time, 2, 1e-14);
  EXPECT_THAT(breaks, ElementsAre(0, 0.7, 1.3));
}

TEST(Steps, AreShortAtAPulseAndLongElsewhere) {
  const std::vector<Step> steps = steps_for(exp(-pow((current_time() - 1.234) / 1e-4, 2)));
  const auto at_pulse = std::ranges::find_if(steps, [](const Step& s) { return s.at(1) > 1.234; });
  EXPECT_LT(at_pulse->length, 1e-3);
  EXPECT_EQ(steps[0].length, 0.5);
  EXPECT_LT(steps.size(), 60);
}

TEST(Steps, AreAsFewAsAWaveInTheDataAllows) {
  // A step may take 8 radians, so 280 would do, and halving alone gives 512.
  EXPECT_EQ(steps_for(sin(1120 * current_time())).size(), 320);
}

TEST(StepErrors, HalveWhereTheErrorIsAndGradeTowardsABreak) {
  std::vector<Step> steps{{0, 1}, {1, 1}, {2, 1}};
  steps[2].follows_break = true;
  const auto lengths_for = [&](const Vector& shares) {
    const StepErrors errors(steps, {.time_by_step = shares, .range_by_step = Vector(3)});
    Vector lengths;
    for (const Step& step : errors.refined(steps, 2, errors.expected() / 5)) {
      lengths.push_back(step.length);
    }
    return lengths;
  };
  EXPECT_THAT(lengths_for({1, 0, 0}), ElementsAre(0.5, 0.5, 1, 1));
  EXPECT_THAT(lengths_for({0, 0, 1}), ElementsAre(1, 1, 0.25, 0.25, 0.5));
}

TEST(SlabSpace, ItsRateHoldsTheSlopeAndTheJump) {
  const Discrete discrete(ScalarProblem(unit_square(1), poisson, std::nullopt).problem, 1);
  const SlabSpace space(discrete.space, 2, 3);
  const Step step{1, 0.5};
  SlabFunction u{{}, Vector(4, 3)};  // 3 before, and then 5 + s^2 for s from 0 to 1
  for (const double s : space.nodes()) u.at_nodes.emplace_back(4, 5 + s * s);
  std::array<double, 2> moments{};
  for (const Instant& instant : space.instants()) {
    const std::vector<Vector> state = space.with_rates().unpack(space.state(u, instant, step));
    EXPECT_NEAR(state[0][0], 5 + instant.share * instant.share, 1e-13);
    moments[0] += instant.weight * step.length * state[1][0];
    moments[1] += instant.weight * step.length * state[1][0] * instant.share;
  }
  EXPECT_NEAR(moments[0], 2 + 1, 1e-13);
  EXPECT_NEAR(moments[1], 2. / 3, 1e-13);  // the jump sits where s = 0
}

/// A slab's Jacobian with convection, and a capacity and a diffusion that may change in time.
struct SlabCase {
  SlabCase(int degree, double change) : space(discrete.space, degree, degree + 1) {
    const auto u = [](int c, Derivative d = Derivative::none) {
      return symbol(Role::unknown, c, d);
    };
    const auto v = [](Derivative d = Derivative::none) { return symbol(Role::test, 0, d); };
    const SymbolicExpression factor = 1 + change * symbol(Role::clock, 0);
    const Form residual({}, u(1) * v() / factor + 3 * u(0, Derivative::x) * v() +
                                factor * (u(0, Derivative::x) * v(Derivative::x) +
                                          u(0, Derivative::y) * v(Derivative::y)));
    matrix.emplace(discrete.integrator, residual, Form(), space);
    matrix->assemble(0.1, [&](SlabMatrix::Kind /*kind*/, std::size_t q) -> Arguments {
      return {{Role::clock, &clock, std::span(&space.instants()[q].share, 1)}};
    });
    matrix->write_whole(whole);
  }

  Random random{4};
  Mesh mesh = twisted_square(random);
  Discrete discrete{ScalarProblem(mesh, poisson).problem,
                    with_random_degrees(*test::random_forest(mesh, random, 1), random, 1), 2};
  Space clock{discrete.space.shared_forest(), {{0}}};
  SlabSpace space;
  Copies slab{discrete.space, static_cast<int>(space.nodes().size())};
  std::optional<SlabMatrix> matrix;
  CellMatrices whole{*slab.space()};
};

TEST(SlabSolver, SolvesAsTheWholeMatrixDoesAndExactlyIfItIsConstant) {
  for (const auto& [degree, change] : {std::pair{0, 0.}, {3, 0.}, {6, 0.}, {2, 0.5}, {3, 1e4}}) {
    SlabCase system(degree, change);
    SlabSolver solver(*system.matrix, system.slab);
    const Vector b = random_vector(system.random, system.slab.space()->free_count());
    for (const bool transpose : {false, true}) {
      EXPECT_LT(max_norm(system.whole.residual(b, solver.solve(b, transpose, 1e-11), transpose)),
                1e-7)
          << degree << ", " << change;
    }
    EXPECT_EQ(solver.error_of_substitution() < 1e-8, change == 0) << degree;
  }
}

TEST(SlabEstimator, KeepsTheRemainderOfAGoalWithASwitchOrACube) {
  for (const bool has_switch : {true, false}) {
    Problem problem(unit_square(2));
    const auto [u, v] = problem.add_field("u");
    problem.set_time(0, 0.2);
    problem.set_residual(integral(dt(u) * v + poisson(u, v)));
    problem.add_dirichlet(u, "boundary", 0);
    problem.add_goal("J", integral(has_switch ? where(u > 0.03, 1, 0) : u * u * u));
    const Level level = solve(problem, {.max_levels = 1}).levels[0];
    EXPECT_NE(level.eta, 0);
    EXPECT_LT(std::abs(level.identity_defect), 1e-9 * std::abs(level.eta));
  }
}

}  // namespace
}  // namespace pudwr::test
