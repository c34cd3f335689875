#include "dwr/refinement/cuts.hpp"
#include "dwr/analysis/alignment.hpp"
#include "dwr/analysis/wall_layers.hpp"
#include "pudwr/drawing.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

TEST(CutPlanner, GradesTowardsAWallUntilItsLayerHasDiedOut) {
  const Forest forest(unit_square(1).coarse());
  CutPlanner planner(forest);
  planner.cut_for_layer(side_index(0, 0), 8192);
  Vector widths;
  for (const CellCut& cut : planner.cuts()) {
    EXPECT_EQ(cut.direction, 0);
    widths.push_back(cut.place * 8192);
  }
  EXPECT_THAT(widths, ElementsAre(2, 8, 32, 128));
}

TEST(CutPlanner, GrantsAWishOnlyIfEnoughOfItsChordSharesIt) {
  const Forest forest(unit_square(4).coarse());
  Smoothness front{0.7};
  front.profiles[0] = {.layer_decay = 0.7, .is_all = true};
  const auto served_of = [&](const std::vector<Index>& cells) {
    CutPlanner planner(forest);
    for (const Index cell : cells) {
      planner.consider(cell, {Action::split}, front, front, {1, 1}, false);
    }
    return planner.decide().size();
  };
  EXPECT_EQ(served_of({1}), 0);
  EXPECT_EQ(served_of({1, 5, 9}), 3);
}

TEST(CutPlanner, HalvesOnlyTheDirectionThatHoldsTheError) {
  const Forest forest(unit_square(1).coarse());
  const auto cuts_for = [&](std::array<double, 2> shares) {
    CutPlanner planner(forest);
    planner.consider(0, {Action::split}, {0.7}, {0.7}, shares, false);
    planner.decide();
    return planner.cuts();
  };
  EXPECT_EQ(cuts_for({1e-4, 1}), (std::set<CellCut>{{0, 1, 0.5}}));
  EXPECT_TRUE(cuts_for({0.3, 1}).empty());
}

Vector layers_of(const Problem& stated) {
  const Discrete discrete(stated, 2);
  const Model& model = discrete.model;
  DiscreteProblem problem(model.equation, stated_goals(model.goals, model.equation, *model.mesh),
                          discrete.space.shared_forest(), gauss_quadrature(4));
  return layers_across(
      problem, model.equation.residual,
      {std::make_shared<Space>(discrete.space), Vector(discrete.space.size()), {}, {}},
      std::vector(model.mesh->opposite.size(), true));
}

Vector layers_for(const ScalarProblem::Integrand& integrand) {
  return layers_of(ScalarProblem(unit_square(1), integrand).problem);
}

TEST(WallLayers, FollowFromReactionAndFlow) {
  using ::testing::DoubleNear;
  using ::testing::Each;
  EXPECT_THAT(layers_for([](auto u, auto v) { return poisson(u, v) + 1e8 * u * v; }),
              Each(DoubleNear(1e4, 1e-6)));
  EXPECT_THAT(layers_for([](auto u, auto v) { return poisson(u, v) - 1e8 * u * v; }),
              Each(DoubleNear(1, 1e-6)));
  const Vector swept =
      layers_for([](auto u, auto v) { return poisson(u, v) + 1e6 * grad(u)[0] * v; });
  EXPECT_NEAR(swept[1], 1e6, 1e-3);
  EXPECT_NEAR(swept[2], 1e3, 1e-6);
}

TEST(WallLayers, AreFoundWhenDiffusionAndReactionStandInTwoIntegrals) {
  ScalarProblem stated(
      Mesh::rectangle({0, 0}, {2, 1}, 2, 1).name_region("core", [](Point p) { return p.x > 1; }),
      poisson);
  const auto [u, v] = stated.field;
  stated.problem.set_residual(integral(poisson(u, v)) + integral(1e8 * u * v, "core"));
  const Vector layers = layers_of(stated.problem);
  EXPECT_NEAR(layers[side_index(0, 1)], 1, 1e-6);
  EXPECT_NEAR(layers[side_index(1, 0)], 1e4, 1e-6);
}

TEST(CutPlanner, GradesThroughTheWholeCellIfALayerMayDieOutSlowly) {
  const Forest forest(unit_square(1).coarse());
  CutPlanner planner(forest);
  planner.grade_for_layer(side_index(0, 0), 1e6);
  double before = 1e-6;
  for (const CellCut& cut : planner.cuts()) {
    EXPECT_LE(cut.place, 4 * std::exchange(before, cut.place));
  }
  EXPECT_EQ(before, 0.25);
}

TEST(CloseUp, ShowsTheProfileOfALayerAndNothingWithoutOne) {
  const auto close_up_for = [](double width) {
    const ScalarProblem stated(
        unit_square(1),
        [&](auto u, auto v) { return width * width * dot(grad(u), grad(v)) + u * v; }, 1);
    Computation computation(stated.problem, {.digits = 5});
    computation.run([](const Level&) {});
    return drawing::close_up_of(computation);
  };
  EXPECT_FALSE(close_up_for(1));
  const drawing::CloseUp view = close_up_for(1e-6).value_or(drawing::CloseUp{});
  ASSERT_EQ(view.profiles.size(), 1);
  EXPECT_GT(view.edges.size(), 4);
  EXPECT_GT(view.profiles[0].second.size(), 50);
  const Point highest = std::ranges::max(view.profiles[0].second, {}, &Point::y);
  EXPECT_GT(highest.y, 0.5);
  for (const Point point : view.profiles[0].second) {
    EXPECT_NEAR(point.y, highest.y * std::exp(-std::abs(point.x - highest.x) / 1e-6), 2e-3);
  }
}

TEST(CloseUp, OfEquallyLongCellsIsAtTheThinnest) {
  const ScalarProblem stated(Mesh::grid({0, 1}, {0, 0.5, 0.5001, 1}), poisson);
  Computation computation(stated.problem, {});
  computation.solve_and_estimate();
  EXPECT_EQ(drawing::close_up_of(computation).value_or(drawing::CloseUp{}).corner.y, 0.5);
}

}  // namespace
}  // namespace pudwr::test
