#include <cmath>
#include <numbers>

#include "dwr/level/regularisation.hpp"
#include "fem/data/feature.hpp"
#include "fem/data/primitive.hpp"
#include "fem/data/unseen.hpp"
#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "fem/statement/conservation.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

SymbolicExpression the_field() { return symbol(Role::unknown, 0); }
SymbolicExpression narrow_peak() {
  const SymbolicExpression s = (the_field() - 9.3) / 0.02;
  return apply(Op::exp, {-(s * s)});
}
double where_field_is(double u, const SymbolicExpression& formula) {
  return evaluate(formula, [&](const SymbolicExpression& node) {
    return node->op == Op::symbol ? std::optional(u) : std::nullopt;
  });
}
const double area_of_narrow_peak = 0.02 * std::sqrt(std::numbers::pi);

TEST(Feature, IsFoundWithItsFactorAndOnlyWhereSomethingCanHide) {
  const auto found = features_in(3 * narrow_peak() + the_field());
  ASSERT_EQ(found.size(), 1);
  EXPECT_TRUE(found[0][0] == narrow_peak() && found[0][1].is(3));
  EXPECT_TRUE(features_in(the_field() * the_field() + apply(Op::sqrt, {the_field()})).empty());
}

TEST(Feature, IsAsRoughAsThePeakThatAllPointsMiss) {
  const Feature feature(narrow_peak());
  EXPECT_NEAR(30 * feature.roughness(Vector{0}, Vector{30}, 4) / area_of_narrow_peak, 1, 0.01);
  EXPECT_LT(feature.roughness(Vector{9.299}, Vector{9.301}, 4), 1e-12);
  EXPECT_LT(feature.roughness(Vector{10}, Vector{30}, 4), 1e-100);
}

TEST(Primitive, HoldsANarrowPeakAndAStepToRounding) {
  const SymbolicExpression peak = antiderivative_of(narrow_peak(), the_field());
  for (const double u : {9.29, 9.3, 9.33, 1e4}) {
    EXPECT_NEAR((where_field_is(u, peak) - where_field_is(0, peak)) / area_of_narrow_peak,
                (1 + std::erf((u - 9.3) / 0.02)) / 2, 1e-12);
  }
  const SymbolicExpression step = apply(Op::select, {apply(Op::less, {the_field(), 0.7}), 1, 21});
  EXPECT_NEAR(where_field_is(1.7, antiderivative_of(step, the_field())), 21.7, 1e-13);
}

TEST(SteklovMean, SpreadsAPeakAndKeepsItsArea) {
  const SymbolicExpression mean = steklov_mean(narrow_peak(), the_field(), 2);
  EXPECT_NEAR(where_field_is(10.3, mean), area_of_narrow_peak / 4, 1e-12);
  EXPECT_NEAR(where_field_is(12, mean), 0, 1e-12);
  double area = 0;
  for (int i = 0; i < 600; ++i) area += 0.01 * where_field_is(6 + 0.01 * i, mean);
  EXPECT_NEAR(area / area_of_narrow_peak, 1, 1e-9);
}

TEST(UnseenData, AreFoundInTheOneCellThatHidesThem) {
  using namespace symbols;
  const Forest forest(unit_square(2).coarse());
  const auto cells_for = [&](double width) {
    const Expression spot = exp(-(pow(x - 0.81, 2) + pow(y - 0.13, 2)) / (width * width));
    return cells_with_missed_data({{{}, entries_of(spot)[0] * symbol(Role::test, 0)}}, forest, 5);
  };
  EXPECT_THAT(cells_for(2e-3), ElementsAre(1));
  EXPECT_THAT(cells_for(0.5), ElementsAre());
}

TEST(Conservation, TakesACapacityOfItsOwnFieldAndLeavesAConstantOne) {
  const auto stored_by = [](const auto& capacity) {
    ScalarProblem stated(unit_square(1),
                         [&](auto u, auto v) { return capacity(u) * dt(u) * v + poisson(u, v); });
    stated.problem.set_time(0, 1);
    return conservative_form(stated.problem.model()).stored;
  };
  EXPECT_FALSE(stored_by([](auto u) { return where(u > 1, 5, 1); }).is(0));
  EXPECT_TRUE(stored_by([](auto) { return Expression(5); }).is(0));
}

}  // namespace
}  // namespace pudwr::test
