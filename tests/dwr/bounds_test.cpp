#include <random>

#include "dwr/bounds/outer_function.hpp"
#include "fem/form/tensor.hpp"
#include "mesh/geometry/shared_sides.hpp"
#include "pudwr/pudwr.hpp"
#include "pudwr/shapes.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

using symbols::x;
using symbols::y;

/// With k piecewise constant, k u is a polynomial that vanishes on the interface x = 1/2.
Problem random_diffusion(unsigned seed) {
  std::mt19937 engine(seed);
  const auto number = [&] { return static_cast<double>(engine() % 2001) / 1000 - 1; };
  const auto one_in = [&](unsigned n) { return engine() % n == 0; };
  const shapes::Shape west =
      shapes::Shape::polygon({{0, 0.2 * number()}, {0.5, 0}, {0.5, 1}, {0.2 * number(), 1.2}});
  const shapes::Shape east = shapes::Shape::rectangle({0.5, 0}, {1.5 + 0.5 * number(), 1});
  const shapes::Shape hole = shapes::Shape::disc({0.75, 0.5}, 0.12);
  const bool has_hole = one_in(4);
  Problem problem(shapes::Domain{has_hole ? west + east - hole : west + east,
                                 {{"west", west}, {"east", east}, {"hole", hole}}}
                      .mesh());
  const auto [u, v] = problem.add_field("u");
  const Expression k = where(region("west"), 1, std::pow(100, number()));
  const Expression exact =
      (x - 0.5) * (number() + number() * x * y * y + number() * pow(y, 4) + number() * x * x * x) /
      k;
  const double c = one_in(2) ? 0 : 5 + 5 * number();
  const Expression flux = dot(k * grad(exact), symbols::normal);
  Expression residual =
      integral(k * dot(grad(u), grad(v)) + (c * (u - exact) + div(k * grad(exact))) * v) -
      integral(flux * v, "boundary");
  residual = residual + integral(3 * (u - exact) * v, "east.top");
  problem.set_residual(residual);
  for (const char* side :
       {"west.side4", "east.right", "east.bottom", has_hole ? "hole.outline" : "west.side1"}) {
    if (one_in(2)) problem.add_dirichlet(u, side, exact);
  }
  const Expression weight = 1 + number() * x * y;
  const auto goal = [&](const Expression& w) {
    return integral(weight * w + grad(w)[1], "east") + integral(w, "west.side3");
  };
  problem.add_goal("error", goal(u) - goal(exact));
  if (one_in(3)) problem.add_goal("mean", integral(u - exact) / integral(1));
  return problem;
}

TEST(GuaranteedBounds, HoldOnRandomMeshesCoefficientsAndSolutions) {
  for (unsigned seed = 0; seed < 12; ++seed) {
    std::mt19937 engine(seed);
    const auto at_random = [&](const LevelView& view) {
      std::vector<double> indicators = view.integrals(1);
      for (double& indicator : indicators) indicator = static_cast<double>(engine());
      return indicators;
    };
    const Options options = seed % 4 == 3
                                ? Options{.max_levels = 2, .digits = 14, .guaranteed = true}
                                : Options{.tolerance = 0,
                                          .max_levels = 3,
                                          .degree = 1 + static_cast<int>(seed % 2),
                                          .own_indicator = at_random,
                                          .guaranteed = true};
    for (const Level& level : solve(random_diffusion(seed), options).levels) {
      for (const GoalValue& goal : level.goals) {
        EXPECT_LE(goal.lower.value_or(1), 0) << seed << " " << level.level;
        EXPECT_GE(goal.upper.value_or(-1), 0) << seed << " " << level.level;
        EXPECT_TRUE(std::isfinite(goal.upper.value_or(NAN) - goal.lower.value_or(NAN)));
      }
    }
  }
}

TEST(GuaranteedBounds, AreSharpOnARingWithMixedDegrees) {
  const shapes::Shape core = shapes::Shape::disc({0.2, 0}, 0.3);
  Problem problem(shapes::Domain{shapes::Shape::disc({0, 0}, 1) - core,
                                 {{"core", core}, {"shield", shapes::Shape::disc({0, 0}, 1)}}}
                      .mesh());
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dot(grad(u), grad(v))));
  problem.add_dirichlet(u, "shield.outline", 0);
  problem.add_dirichlet(u, "core", 1);
  problem.add_goal("C", reaction(u, "core"));
  const double truth = 2 * std::numbers::pi / std::acosh(1.05 / 0.6);
  for (const Level& level : solve(problem, {.digits = 7, .guaranteed = true}).levels) {
    const GoalValue& goal = level.goals[0];
    EXPECT_LE(goal.lower.value_or(9), truth);
    EXPECT_GE(goal.upper.value_or(0), truth);
    EXPECT_LT(goal.upper.value_or(9) - goal.lower.value_or(0),
              20 * std::abs(goal.enriched - truth));
  }
}

TEST(GuaranteedBounds, EncloseFunctionsOfSeveralQuantities) {
  // u = sin(pi x) sinh(pi y)/sinh(pi).
  using std::numbers::pi;
  Problem problem(Mesh::rectangle({0, 0}, {1, 1}));
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dot(grad(u), grad(v))));
  problem.add_dirichlet(u, "boundary", symbols::y * sin(pi * symbols::x));
  const Expression mean = integral(u);
  const Expression moment = integral(u * sin(pi * symbols::x));
  const double true_mean = 2 * std::tanh(pi / 2) / (pi * pi);
  const double true_moment = std::tanh(pi / 2) / (2 * pi);
  const std::vector<std::pair<Expression, double>> goals{
      {1 / mean, 1 / true_mean},
      {sqrt(moment / integral(1)) * log(mean + 2 * moment),
       std::sqrt(true_moment) * std::log(true_mean + 2 * true_moment)},
      {1 / (mean - 0.1858), 1 / (true_mean - 0.1858)},  // coarse bounds do not exclude its pole
      {where(mean < 0.1858 && moment > 0, 1, 2) + max(mean, moment), 2 + true_mean}};
  for (const auto& [formula, truth] : goals) {
    Problem one = problem;
    one.add_goal("G", formula);
    const Result result = solve(one, {.digits = 4, .guaranteed = true});
    EXPECT_TRUE(result.tolerance_met) << truth;
    for (const Level& level : result.levels) {
      EXPECT_LE(level.goals[0].lower.value_or(HUGE_VAL), truth);
      EXPECT_GE(level.goals[0].upper.value_or(-HUGE_VAL), truth);
    }
  }
}

TEST(OuterFunction, KeepsLinearPartsWholeAndSeesStepsAndPoles) {
  Problem problem(Mesh::rectangle({0, 0}, {1, 1}));
  const Expression u = problem.add_field("u").unknown;
  const Expression a = integral(u);
  const Expression b = integral(u, "top");
  const auto range = [](const Expression& goal, Interval part) {
    const OuterFunction outer(entries_of(goal)[0]);
    EXPECT_EQ(outer.parts().size(), 1U);
    const auto [low, high] = outer(std::array{part});
    return std::array{low, high};
  };
  EXPECT_THAT(range((a - 2 * b) / integral(1), {1, 2}), ElementsAre(1, 2));
  EXPECT_THAT(range(1 / (a - b), {2, 4}),
              ElementsAre(testing::DoubleNear(0.25, 1e-15), testing::Gt(0.5)));
  EXPECT_THAT(range(1 / a, {-1, 1}), ElementsAre(-HUGE_VAL, HUGE_VAL));
  EXPECT_THAT(range(where(a < 1, 3, 5), {0.9, 1.1}), ElementsAre(3, 5));
  EXPECT_EQ(OuterFunction(entries_of(besselj(0, a))[0]).obstacle(), "besselj");
}

TEST(GuaranteedBounds, AreRefusedWithTheBrokenAssumption) {
  const auto attempt = [](int fault) {
    Problem problem(Mesh::rectangle({0, 0}, {1, 1}));
    const auto [u, v] = problem.add_field("u");
    const std::array<Expression, 5> conductivities{1 + u * u, 1 + x, where(x + 2 * y < 1.1, 1, 2),
                                                   -1, 1};
    problem.set_residual(integral(conductivities[std::min(fault, 4)] * dot(grad(u), grad(v)) +
                                  (fault == 4 ? grad(u)[0] : -1) * v));
    problem.add_dirichlet(u, "left", 0);
    problem.add_dirichlet(u, "top", fault == 5 ? 1 : 0);
    problem.add_goal("J", fault == 6   ? at(u, 0.5, 0.5)
                          : fault == 7 ? integral(u * u)
                          : fault == 8 ? reaction(u, "top")
                                       : integral(u));
    solve(problem, {.max_levels = 1, .guaranteed = true});
  };
  const std::array causes{
      "must be linear",     "piecewise constant",  "smooth in each cell",
      "k must be positive", "no convection",       "Dirichlet data jump",
      "point value",        "linear in the field", "touches another Dirichlet side"};
  for (int fault = 0; fault < std::ssize(causes); ++fault) {
    EXPECT_ERROR(InputError, attempt(fault), causes[fault]);
  }
}

TEST(SharedSides, MatchPointByPoint) {
  const Forest forest =
      Forest(Mesh::disc({0, 0}, 1).coarse()).refined(std::array{0, 5}).refined(std::array{1});
  std::size_t hanging = 0;
  for (const auto& [cell, side, other, other_side, from, to] : shared_sides(forest)) {
    const Point own = forest.map(forest.leaf(cell), point_on_side(side, 0.3)).position;
    EXPECT_LT(
        length(own -
               forest.map(forest.leaf(other), point_on_side(other_side, std::lerp(from, to, 0.3)))
                   .position),
        1e-15);
    hanging += std::abs(to - from) < 1 ? 1 : 0;
  }
  EXPECT_EQ(hanging, 2 * forest.hanging_node_count());
}

}  // namespace
}  // namespace pudwr::test
