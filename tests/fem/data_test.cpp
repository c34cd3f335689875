#include <numbers>

#include "fem/data/fitter.hpp"
#include "fem/data/moments.hpp"
#include "fem/data/switching_points.hpp"
#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/integrator.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

Enclosure enclosure_of(const Expression& formula, Interval along_x, Interval along_y = {}) {
  return EnclosureProgram(entries_of(formula)[0])({along_x, along_y});
}

TEST(Enclosure, HoldsEveryValueOnRandomBoxes) {
  using namespace symbols;
  Random random(4);
  for (const Expression& formula : {sin(5 * x) * y - cos(x * y), exp(-x * x) / (2 + y), atan2(y, x),
                                    where(x < y, tanh(x), pow(y, 3)), sqrt(abs(x)) + cosh(y),
                                    Lookup("k", {{-0.5, 1}, {0, -2}, {0.2, 4}})(x + y)}) {
    for (int box = 0; box < 100; ++box) {
      const Point low{uniform(random), uniform(random)};
      const Point size{uniform(random, 0, 0.5), uniform(random, 0, 0.5)};
      const Interval range =
          enclosure_of(formula, {low.x, low.x + size.x}, {low.y, low.y + size.y}).range;
      const double value = evaluate_at(entries_of(formula)[0], low.x + uniform(random, 0, size.x),
                                       low.y + uniform(random, 0, size.y));
      EXPECT_TRUE(range.low <= value && value <= range.high) << value;
    }
  }
}

TEST(Enclosure, TellsPeaksPolesAndJumpsFromTameData) {
  using symbols::x;
  const Expression peak = exp(-pow((x - 0.3) / 1e-3, 2));
  EXPECT_TRUE(enclosure_of(peak, {0, 1}).is_steep);
  EXPECT_TRUE(enclosure_of(peak, {0.5, 1}).is_resolved());
  EXPECT_TRUE(enclosure_of(peak, {0.2995, 0.3005}).is_resolved());
  EXPECT_TRUE(enclosure_of(1 / x, {1e-3, 1}).is_singular);
  EXPECT_TRUE(enclosure_of(1 / x, {0.5, 1}).is_resolved());
  EXPECT_EQ(enclosure_of(where(x < 0.3, 1, 2), {0, 1}).cut_count, 1);
  EXPECT_THAT(switching_points(entries_of(x * x < 0.25)[0], {0, 0.9}),
              ElementsAre(testing::DoubleNear(0.5, 1e-14)));
}

TEST(Moments, IntegrateADiscANarrowPeakAndAPole) {
  using namespace symbols;
  using std::numbers::pi;
  const Forest forest(Mesh::rectangle({0, 0}, {1, 1}).coarse());
  const Expression r2 = pow(x - 0.4, 2) + pow(y - 0.55, 2);
  for (const auto& [data, mean] : {std::pair{where(r2 < 0.04, 1, 0), 0.04 * pi},
                                   {exp(-r2 / 1e-8), 1e-8 * pi},
                                   {1 / sqrt(x), 2}}) {
    const Moments moments =
        moments_of(Formula(entries_of(data)[0]), forest, forest.leaf(0), -1, 3, 10);
    EXPECT_NEAR(moments.values(0, 0) / mean, 1, 1e-8);
  }
}

TEST(DataFitter, ForgetsOnlyTheFormulasThatCameSinceACount) {
  using namespace symbols;
  DataFitter fitter(8);
  Integrator integrator(std::make_shared<Forest>(Mesh::rectangle({0, 0}, {1, 1}).coarse()),
                        gauss_quadrature(3, &fitter));
  const auto peak_at = [&](double place) {
    const SymbolicExpression peak =
        entries_of(exp(-(pow(x - place, 2) + pow(y - 0.5, 2)) / 1e-6))[0];
    return integrator.integrate(Form({}, data_node(peak, DataKind::fitted)), {});
  };
  peak_at(0.3);
  const std::size_t count = fitter.formula_count();
  peak_at(0.4);
  ASSERT_GT(fitter.formula_count(), count);
  fitter.forget_since(count);
  EXPECT_EQ(fitter.formula_count(), 1U);
  EXPECT_NEAR(peak_at(0.6) / (1e-6 * std::numbers::pi), 1, 1e-6);
}

}  // namespace
}  // namespace pudwr::test
