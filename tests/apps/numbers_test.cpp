#include "apps/output/numbers.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/meshes.hpp"

namespace pudwr::test {
namespace {

using namespace app;

TEST(Answer, ShowsTheDigitsThatMeanSomething) {
  EXPECT_EQ(value_with_bar(23.96774012, 0.00121), "23.9677 +- 0.0013");
  EXPECT_EQ(value_with_bar(0.03344722791, 3.14e-9), "0.0334472279 +- 3.2e-09");
  EXPECT_EQ(value_with_bar(-1e-9, 4.35e-6), "0 +- 4.4e-06");
  EXPECT_EQ(value_with_bar(1234567, 2000), "1.2346e+06 +- 2.1e+03");
  EXPECT_EQ(value_with_bar(1.5, std::nullopt), "1.5 +- unknown");
}

TEST(Answer, ThePrintedIntervalHoldsTheExactOne) {
  Random random(1);
  for (int i = 0; i < 5000; ++i) {
    const double value = uniform(random) * std::pow(10, uniform(random, -9, 9));
    const double bar = std::abs(value) * std::pow(10, uniform(random, -11, 2));
    const std::string text = value_with_bar(value, bar);
    const double shown_bar = std::stod(text.substr(text.find("+- ") + 3));
    ASSERT_GE(shown_bar * 1.0001, bar + std::abs(std::stod(text) - value)) << text;
    ASSERT_LT(shown_bar, 1.2 * bar) << text;
  }
}

}  // namespace
}  // namespace pudwr::test
