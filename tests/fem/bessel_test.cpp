#include "fem/form/bessel.hpp"

#include <cmath>
#include <numbers>

#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

TEST(Bessel, OfHalfOrdersIsElementary) {
  for (int i = 0; i < 300; ++i) {
    const double x = 0.05 * std::pow(1.07, i);
    const double amplitude = std::sqrt(2 / (std::numbers::pi * x));
    EXPECT_NEAR(detail::bessel_j(0.5, x), amplitude * std::sin(x), 4e-15 * amplitude) << x;
    EXPECT_NEAR(detail::bessel_j(1.5, x), amplitude * (std::sin(x) / x - std::cos(x)),
                4e-15 * amplitude)
        << x;
  }
}

TEST(Bessel, OfFractionalOrdersMeetsTheWholeOnes) {
  for (const int order : {1, 2, 7, 24, 25, 60, 101}) {
    for (int i = 0; i < 200; ++i) {
      const double x = 0.3 * std::pow(1.04, i);
      const double size = x < order ? jn(order, x) : 1;
      for (const double towards : {0., 1000.}) {
        EXPECT_NEAR(detail::bessel_j(std::nextafter(order, towards), x), jn(order, x), 3e-13 * size)
            << order << " " << x;
      }
    }
  }
  EXPECT_EQ(detail::bessel_j(0.3, 0), 0);
  EXPECT_TRUE(std::isnan(detail::bessel_j(0.3, -1)));
}

}  // namespace
}  // namespace pudwr::test
