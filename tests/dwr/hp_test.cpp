#include "dwr/analysis/alignment.hpp"
#include "dwr/refinement/hp_strategy.hpp"
#include "dwr/refinement/memory_forecast.hpp"
#include "dwr/refinement/plan.hpp"
#include "fem/form/tensor.hpp"
#include "fem/kernel/interpolation.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

Smoothness smoothness_on_square(const Expression& function, int degree = 8) {
  Discrete discrete(ScalarProblem(unit_square(1), poisson, std::nullopt).problem, degree);
  Vector u(discrete.space.size());
  interpolate(entries_of(function)[0], {}, discrete.space, 0, u, "it");
  return smoothness_of(discrete.model.equation, discrete.space, u)[0];
}

TEST(Smoothness, TellsAnalyticFromSingularAndFindsTheCorner) {
  using namespace symbols;
  EXPECT_LT(smoothness_on_square(exp(x + y)).decay, 0.1);
  EXPECT_EQ(smoothness_on_square(1 + x * y * y).decay, 0);
  const Smoothness cone = smoothness_on_square(pow((1 - x) * (1 - x) + y * y, 0.25));
  EXPECT_GT(cone.decay, 0.45);
  EXPECT_EQ(cone.at_corners[1], 1);
  EXPECT_LT(cone.at_corners[2], 0.3);
  EXPECT_TRUE(smoothness_on_square(cos(4 * x - 2), 4).skips_next_degree);
  EXPECT_FALSE(smoothness_on_square(exp(4 * x), 4).skips_next_degree);
}

const Smoothness smooth_cell{0.1, {1, 1, 1, 1}};
const Smoothness rough_cell{0.7, {1, 1, 1, 1}};
const Smoothness rough_at_origin{0.7, {1, 0.1, 0.1, 0.1}};

TEST(HpDecision, RaisesIfEitherSolutionIsSmoothAndElseSplitsOrGrades) {
  const Forest forest(unit_square(1).coarse());
  const auto action_for = [&](const Smoothness& primal, const Smoothness& adjoint, double data) {
    return HpDecision().decide(forest, {primal}, {adjoint}, {1}, {data})[0].action;
  };
  EXPECT_EQ(action_for(rough_cell, smooth_cell, 0), Action::raise);
  EXPECT_EQ(action_for(rough_cell, rough_cell, 0), Action::split);
  EXPECT_EQ(action_for(rough_at_origin, rough_at_origin, 0), Action::grade);
  EXPECT_EQ(action_for(smooth_cell, smooth_cell, 0.9), Action::split);
}

TEST(HpStrategy, RaisesTheDegreeOnlyInTheDirectionThatHoldsTheError) {
  using namespace symbols;
  const auto raises_for = [](const Expression& function, bool by_direction) {
    const Forest forest(unit_square(1).coarse());
    const Smoothness found = smoothness_on_square(function, 4);
    HpStrategy strategy(3, false, by_direction);
    strategy.observe(forest, {found}, {found}, {1}, {0});
    return strategy.next_mesh(forest, 1e-9).forest.extra_degrees(0);
  };
  EXPECT_EQ(raises_for(exp(2 * x) * (1 + y), true), (Degrees{2, 0}));
  EXPECT_EQ(raises_for(exp(2 * y) * (1 + x), true), (Degrees{0, 2}));
  EXPECT_EQ(raises_for(exp(2 * x + 2 * y), true), (Degrees{2, 2}));
  EXPECT_EQ(raises_for(exp(2 * x) * (1 + y), false), (Degrees{2, 2}));
}

TEST(HpStrategy, TakesBackDegreesAndSplitsWhoseErrorIsFarBelowWhatIsSpare) {
  const Forest split = Forest(unit_square(1).coarse()).refined_everywhere();
  const auto after = [](const Forest& forest, double spare_error) {
    HpStrategy strategy(3);
    const std::vector cells(4, smooth_cell);
    strategy.observe(forest, cells, cells, Vector(4, 1e-6), Vector(4));
    return strategy.mesh_below(forest, 1, spare_error).forest;
  };
  EXPECT_EQ(after(split, 1e-5).cell_count(), 4);
  EXPECT_EQ(after(split, 1e-2).cell_count(), 1);
  const Forest lowered = after(split.with_extra_degrees(std::vector(4, Degrees{2, 2})), 1e-3);
  ASSERT_EQ(lowered.cell_count(), 4);
  EXPECT_EQ(lowered.extra_degrees(0), (Degrees{1, 1}));
}

/// A singularity at the origin whose error shrinks by `rate` with each split.
Forecast forecast_after_grading(double rate, int levels) {
  HpStrategy strategy(3);
  Forest forest(unit_square(1).coarse());
  for (int level = 1;; ++level) {
    std::vector<Smoothness> cells(forest.cell_count(), smooth_cell);
    cells[0] = rough_at_origin;
    Vector shares(cells.size());
    shares[0] = std::pow(rate, forest.leaf(0).depth);
    Forecast forecast = strategy.observe(forest, cells, cells, shares, Vector(cells.size()));
    if (level == levels) return forecast;
    forest = strategy.next_mesh(forest, 1e-9).forest;
  }
}

TEST(HpStrategy, MeasuresTheRateAtAVertexAndSumsItsTail) {
  const Forecast second = forecast_after_grading(0.8, 2);
  EXPECT_NEAR(second.error / second.shares, 5, 1e-9);
  EXPECT_LT(forecast_after_grading(0.8, 3).shares, second.shares / 100);
  EXPECT_EQ(forecast_after_grading(0.8, 6).obstacle, Ending::none);
  EXPECT_EQ(forecast_after_grading(1, 6).obstacle, Ending::no_finite_value);
}

TEST(HpStrategy, ProbesARoughCellBySplittingIt) {
  const Forest forest(unit_square(2).coarse());
  HpStrategy strategy(3);
  const std::vector cells{rough_cell, smooth_cell, smooth_cell, smooth_cell};
  strategy.observe(forest, cells, cells, Vector(4, 1), Vector(4));
  EXPECT_EQ(strategy.plan_reference_solve(forest, 1).forest->cell_count(), 7);
}

TEST(HpStrategy, ProbesAHangingCellByTwoDegreesIfItLimitsASymmetricEdge) {
  const Forest forest = Forest(Mesh::rectangle({0, 0}, {2, 1}, 2, 1).coarse())
                            .refined(std::array{0})
                            .with_extra_degrees(std::vector<Degrees>{{}, {}, {}, {}, {1, 1}});
  std::vector cells(5, smooth_cell);
  cells[4].skips_top_degree = true;
  HpStrategy strategy(3);
  strategy.observe(forest, cells, cells, Vector(5, 1), Vector(5));
  std::vector<int> degrees;
  const auto probe = strategy.plan_reference_solve(forest, 1).forest;
  for (Index cell = 0; cell < probe->cell_count(); ++cell) {
    degrees.push_back(probe->max_extra_degree(cell));
  }
  EXPECT_THAT(degrees, ElementsAre(0, 1, 0, 1, 1));
}

TEST(HpDecision, BelievesASuddenLackOfGainOnlyTheSecondTime) {
  Forest forest(unit_square(1).coarse());
  HpDecision decision;
  std::vector<bool> are_measured;
  for (const double share : {1., 0.3, 0.4, 0.5}) {
    std::vector cells(forest.cell_count(), smooth_cell);
    cells[0] = rough_at_origin;
    Vector shares(cells.size());
    shares[0] = share;
    are_measured.push_back(
        decision.decide(forest, cells, cells, shares, Vector(cells.size()))[0].is_measured);
    decision.note_gradings({{0, 1}}, forest, shares);
    forest = forest.refined(std::array{0});
  }
  EXPECT_THAT(are_measured, ElementsAre(false, true, false, true));
}

TEST(MemoryForecast, AllowsWhatTheFreeMemoryHolds) {
  const Problem problem = ScalarProblem(unit_square(30), poisson).problem;
  const Formulation formulation{problem.model(), completed(problem.model()),
                                Settings({.degree = 3}), DataFitter(8)};
  const Forest forest(formulation.model.mesh);
  const MemoryForecast ample(formulation, forest, forest, 1e12);
  EXPECT_TRUE(ample.allows(forest.refined_everywhere()));
  // Q5 on these cells has 22 000 unknowns, and its factor over a million entries.
  const MemoryForecast tight(formulation, forest, forest, 3e7);
  EXPECT_TRUE(tight.allows_another_level());
  EXPECT_FALSE(tight.allows(forest.refined_everywhere()));
  EXPECT_FALSE(MemoryForecast(formulation, forest, forest, 5e6).allows_another_level());
}

TEST(HpStrategy, BringsTheLargestErrorsToOneLevel) {
  EXPECT_DOUBLE_EQ(threshold_for({8, 1, 6}, 7), 3);
  EXPECT_EQ(threshold_for({1, 2}, 4), 0);
  EXPECT_EQ(steps_to_gain(100, 0.25, 10), 4);
  EXPECT_EQ(steps_to_gain(1e9, 0.25, 10), 10);
}

TEST(RefinementPlan, GradesTowardsAVertexAndKeepsNeighboursWithinOneDegree) {
  const Forest forest(unit_square(4).coarse());
  RefinementPlan plan(forest);
  plan.gradings[0] = 5;
  plan.raises[15] = {3, 3};
  const Forest fine = plan.apply(forest, true);
  EXPECT_EQ(fine.leaf(0).depth, 5);
  EXPECT_EQ(fine.cell_count(), 16 + 3 * 5);
  EXPECT_EQ(fine.max_extra_degree(), 3);
  for (Index cell = 0; cell < fine.cell_count(); ++cell) {
    for (int side = 0; side < 4; ++side) {
      for (const Index other : fine.neighbours(cell, side)) {
        const int along = direction_of_side(side);
        EXPECT_LE(fine.extra_degrees(cell)[along], fine.extra_degrees(other)[along] + 1);
      }
    }
  }
}

TEST(Alignment, CutsAlongConditionsOnOneCoordinateAndKeepsTheTags) {
  using namespace symbols;
  const ScalarProblem stated(unit_square(1), [](auto u, auto v) {
    return where(x < 0.3 || x + y > 1, 2, 1) * poisson(u, v);
  });
  const auto mesh = aligned_mesh(stated.problem.model());
  ASSERT_EQ(mesh->cells.size(), 2);
  EXPECT_NEAR(mesh->cells[0].map.corners()[3].x, 0.3, 1e-15);
  EXPECT_EQ(mesh->tag("top").members.size(), 2);
  EXPECT_EQ(mesh->tag("left").members.size(), 1);
}

}  // namespace
}  // namespace pudwr::test
