#include <numbers>

#include "dwr/analysis/alignment.hpp"
#include "dwr/level/formulation.hpp"
#include "fem/curves/following.hpp"
#include "fem/curves/level_set.hpp"
#include "fem/form/tensor.hpp"
#include "pudwr/inspection.hpp"
#include "pudwr/shapes.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using symbols::x;
using symbols::y;

/// Expects the digits, and the true value within the bar.
Level expect_true_digits(const Problem& problem, int digits, double truth) {
  const Result result = solve(problem, {.threads = 1, .digits = digits});
  const GoalValue& goal = result.levels.back().goals.back();
  EXPECT_TRUE(result.tolerance_met);
  EXPECT_LE(std::abs(goal.enriched - truth), goal.error_bar.value_or(0));
  return result.levels.back();
}

/// On the unit disc u = (1 - r^2)/4. The goal is the integral of a formula of u.
Problem disc_with_goal(const std::function<Expression(const Expression&)>& integrand) {
  Problem problem(Mesh::disc({0, 0}, 1));
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(poisson(u, v)));
  problem.add_dirichlet(u, "boundary", 0);
  problem.add_goal("J", integral(integrand(u)));
  return problem;
}

double length_of_followed_curves(const Problem& problem) {
  const detail::CoarseMesh mesh = *detail::with_curves_followed(problem.model()).mesh;
  if (std::ranges::count(mesh.tags, detail::followed_curves_tag, &detail::Tag::name) == 0) return 0;
  double sum = 0;
  for (const detail::Index side : mesh.tag(detail::followed_curves_tag).members) {
    sum += detail::length(mesh.cells[side / 4].map.along_side(side % 4, 0.5)) / 2;
  }
  return sum;
}

TEST(LevelSet, FindsATinyCircleBesideALargeOne) {
  const Mesh mesh = unit_square(1);
  const detail::CellFinder domain(*mesh.coarse());
  const Expression tiny = pow(x - 0.81, 2) + pow(y - 0.77, 2) - 1e-10;
  const auto lines =
      detail::zero_lines(detail::scalar_of(tiny * (x * x + y * y - 0.25), "g"), domain);
  double turning = 0;
  for (const auto& segment : lines.value_or(std::vector<detail::CurveSegment>{})) {
    turning += segment.from.x > 0.8 ? segment.angle : 0;
  }
  EXPECT_NEAR(turning, 2 * std::numbers::pi, 1e-3);
  EXPECT_FALSE(
      detail::zero_lines(detail::scalar_of(atan2(y - 0.5, x - 0.5) - 1, "g"), domain).has_value());
}

TEST(Following, TakesOnlyTheBordersThatMatter) {
  const auto with_source = [](const Expression& f) {
    return ScalarProblem(unit_square(1),
                         [&](auto u, auto v) { return dot(grad(u), grad(v)) - f * v; })
        .problem;
  };
  EXPECT_NEAR(length_of_followed_curves(with_source(abs(x - 0.5) + abs(y - 0.5) < 0.25)),
              std::sqrt(2.), 1e-12);
  EXPECT_NEAR(length_of_followed_curves(with_source(y < x && y < 1 - x)), std::sqrt(2.), 1e-12);
  EXPECT_NEAR(length_of_followed_curves(with_source(tanh(500 * (y - x)))), std::sqrt(2.), 1e-12);
  EXPECT_EQ(length_of_followed_curves(with_source(tanh(5 * (y - x)))), 0);
  EXPECT_EQ(length_of_followed_curves(with_source(x < 0.3)), 0);
}

TEST(Following, DrawsStreamlinesFromJumpsAndTangents) {
  const auto carried = [](double eps) {
    return [=](auto u, auto v) { return eps * dot(grad(u), grad(v)) + grad(u)[0] * v; };
  };
  EXPECT_NEAR(
      length_of_followed_curves(ScalarProblem(unit_square(1), carried(1e-6), y > 0.3).problem), 1,
      1e-9);
  EXPECT_EQ(length_of_followed_curves(ScalarProblem(unit_square(1), carried(1e-6), y).problem), 0);
  EXPECT_EQ(length_of_followed_curves(ScalarProblem(unit_square(1), carried(0.1), y > 0.3).problem),
            0);
  const Mesh wake =
      shapes::Domain{shapes::Shape::rectangle({-2, -2}, {5, 2}) - shapes::Shape::disc({0, 0}, 1)}
          .mesh();
  EXPECT_NEAR(length_of_followed_curves(ScalarProblem(wake, carried(1e-6)).problem), 10, 1e-6);
}

TEST(Following, AStripeTooThinToMeshGetsNoFalseBar) {
  ScalarProblem stripe(unit_square(1), poisson);
  stripe.problem.add_goal("area", integral(abs(y - 0.3 * x - 0.2) < 1e-11));
  const GoalValue area =
      solve(stripe.problem, {.max_levels = 1, .digits = 3}).levels.back().goals[1];
  EXPECT_LE(std::abs(area.enriched - 2e-11), area.error_bar.value_or(HUGE_VAL));
}

TEST(Following, RegionsAndRemovedPartsGetTheirBorders) {
  Mesh mesh = unit_square(2);
  mesh.remove_cells(condition_of(x * x + y * y < 0.25)).name_region("wedge", condition_of(y < x));
  Problem problem(mesh);
  const auto [u, v] = problem.add_field("u", {.region = "wedge"});
  problem.set_residual(integral(dot(grad(u), grad(v)) + (u - 1) * v, "wedge"));
  problem.add_goal("J", integral(u, "wedge"));
  expect_true_digits(problem, 11, 0.5 - std::numbers::pi / 32);
}

TEST(FieldOnARegion, HasItsExtremesAndThresholdsThere) {
  Mesh mesh = unit_square(2);
  Problem problem(mesh.name_region("west", condition_of(x < 0.5)));
  const auto [u, v] = problem.add_field("u", {.region = "west"});
  problem.set_residual(integral((u - 1 - y) * v, "west"));
  const auto outside = at(u, 0.7, 0.5);
  EXPECT_ERROR(InputError, problem.add_goal("outside", outside), "lies outside 'west'");
  problem.add_goal("least", minimum(u));
  expect_true_digits(problem, 6, 1);
  problem.add_goal("cold", integral(u < 1.4));
  expect_true_digits(problem, 6, 0.2);
}

TEST(Sensitivity, IsRefusedIfItMovesAJumpButNotAKink) {
  const Expression p = parameter("p", 0.5);
  const auto with = [&](const Expression& source,
                        const std::function<Expression(const Expression&)>& goal) {
    ScalarProblem stated(
        unit_square(1), [&](auto u, auto v) { return (u - source) * v; }, std::nullopt);
    stated.problem.add_goal("slope", sensitivity(integral(goal(stated.field.unknown)), p));
    return stated.problem;
  };
  const auto itself = [](const Expression& u) { return u; };
  EXPECT_ERROR(InputError, solve(with(x * x + y * y < p * p, itself)), "moves the jump");
  EXPECT_ERROR(InputError, solve(with(p * x, [](auto u) { return u > 0.2; })), "moves the jump");
  expect_true_digits(with(p * (x < 0.3), itself), 6, 0.3);
  expect_true_digits(with(p * (1 + x), [](auto u) { return abs(u) + where(u < 0, 0, u * u); }), 6,
                     1.5 + 7. / 3);
}

TEST(Thresholds, ConvergeLikeAnyOtherGoal) {
  constexpr double pi = std::numbers::pi;
  const auto above = [](double level) { return [=](const Expression& u) { return u > level; }; };
  EXPECT_LT(expect_true_digits(disc_with_goal(above(0.1)), 10, 0.6 * pi).dofs, 3000);
  expect_true_digits(disc_with_goal(above(0.249999)), 5, 4e-6 * pi);
  expect_true_digits(disc_with_goal([](auto u) { return u > 0.1 && u < 0.2; }), 9, 0.4 * pi);
  expect_true_digits(disc_with_goal([](auto u) { return max(u - 0.1, 0); }), 9, 0.045 * pi);
}

// The adjoint of the tangent must see the level curve move, or eta would be zero.
TEST(Thresholds, EtaEstimatesTheChangeOfTheArea) {
  Computation computation(disc_with_goal([](auto u) { return u > 0.03; }), {.digits = 12});
  const Level level = computation.solve_and_estimate();
  const double error = 0.88 * std::numbers::pi - level.goals[0].value;
  EXPECT_NEAR(level.goals[0].enriched - level.goals[0].value, error, 0.2 * std::abs(error));
  EXPECT_LT(std::abs(level.identity_defect), 1e-3 * std::abs(level.eta));
}

TEST(Upwinding, IsConsistentAndKeepsTheIdentity) {
  const Expression exact = sin(2 * x + y) * exp(y);
  const auto transport = [&](double eps) {
    const Expression wind = stack(1 + y, x * x);
    return ScalarProblem(
        Mesh::disc({0, 0}, 0.5),
        [&](auto u, auto v) {
          return eps * dot(grad(u), grad(v)) +
                 (dot(wind, grad(u - exact)) + eps * div(grad(exact))) * v;
        },
        exact);
  };
  const auto is_stabilised = [](const ScalarProblem& stated) {
    return detail::model_for_digits(stated.problem.model())
        .equation.residual.uses(detail::uses_role(detail::Role::reference));
  };
  EXPECT_FALSE(is_stabilised(transport(1e-3)));
  ScalarProblem stated = transport(1e-9);
  EXPECT_TRUE(is_stabilised(stated));
  stated.problem.add_goal("value", at(stated.field.unknown, 0.1, 0.2));
  const Level level = Computation(stated.problem, {.digits = 6}).solve_and_estimate();
  EXPECT_LT(std::abs(level.identity_defect), 1e-6 * std::abs(level.eta));
  EXPECT_NEAR(level.goals[1].enriched, std::sin(0.4) * std::exp(0.2), 3e-4);
}

TEST(Walls, GoOnThroughPeriodicSides) {
  const ScalarProblem channel(unit_square(1).set_periodic("left", "right"), poisson, std::nullopt);
  EXPECT_THAT(detail::walls_of(channel.problem.model()), ElementsAre(false, false, true, true));
}

// Each function of the space must equal its turned and negated image, at hanging nodes too.
TEST(TurnedSides, EveryFunctionMatchesItsImage) {
  Random random(5);
  Mesh mesh = unit_square(2);
  mesh.set_antiperiodic("bottom", "left");
  const auto forest = with_random_degrees(*random_forest(mesh, random, 4), random, 2);
  const detail::Space space(
      forest, {{.degree = 2, .components_of_field = 2}, {.degree = 2}, {.components_of_field = 1}});
  detail::Vector u = random_vector(random, space.size());
  std::fill(u.begin() + space.free_count(), u.end(), 0);
  const auto value = [&](Point point, int component, std::size_t choice) {
    const auto found = detail::locate(*forest, point);
    const auto& [cell, reference] = found[choice % found.size()];
    return value_at(space, u, cell, reference, component);
  };
  for (int i = 0; i <= 64; ++i) {
    const double s = i / 64.;
    EXPECT_NEAR(value({0, s}, 0, 0), value({s, 0}, 1, 1), 1e-12) << s;
    EXPECT_NEAR(value({0, s}, 1, 1), -value({s, 0}, 0, 0), 1e-12) << s;
    EXPECT_NEAR(value({0, s}, 2, 0), -value({s, 0}, 2, 1), 1e-12) << s;
    for (const double inside : {1. / 8, 1. / 4, 1. / 2}) {
      EXPECT_NEAR(value({s / 4, inside}, 0, 0), value({s / 4, inside}, 0, 1), 1e-12) << s;
    }
  }
}

}  // namespace
}  // namespace pudwr::test
