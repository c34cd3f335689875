#include "pudwr/decimal.hpp"

#include <bit>
#include <cmath>
#include <random>

#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

/// The number, the count of characters that were read, and the error.
std::tuple<double, std::ptrdiff_t, std::errc> decimal_in(const std::string& text) {
  double number = -1;
  const auto [end, error] = read_decimal(text.data(), text.data() + text.size(), number);
  return {number, end - text.data(), error};
}

TEST(Decimal, ReadsEveryDoubleBack) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 5000; ++i) {
    const auto number = std::bit_cast<double>(random());
    if (std::isfinite(number)) {
      EXPECT_EQ(std::get<0>(decimal_in(to_exact_text(number))), number);
    }
  }
}

TEST(Decimal, StopsAndFailsAsFromCharsDoes) {
  using testing::FieldsAre;
  const std::errc none{};
  EXPECT_THAT(decimal_in("-.5e+1x"), FieldsAre(-5, 6, none));
  EXPECT_THAT(decimal_in("1.2.3"), FieldsAre(1.2, 3, none));
  EXPECT_THAT(decimal_in("007.e-"), FieldsAre(7, 4, none));
  EXPECT_THAT(decimal_in("0x10"), FieldsAre(0, 1, none));
  EXPECT_THAT(decimal_in("0e99999999999999999999"), FieldsAre(0, 22, none));
  EXPECT_THAT(decimal_in("5e-324"), FieldsAre(5e-324, 6, none));
  for (const char* text : {"1e999", "1e-999"}) {
    EXPECT_EQ(std::get<2>(decimal_in(text)), std::errc::result_out_of_range);
  }
  for (const char* text : {"", ".", "-", "+1", " 1", "nan"}) {
    EXPECT_THAT(decimal_in(text), FieldsAre(-1, 0, std::errc::invalid_argument));
  }
  // A tie goes to the even neighbour, unless a distant digit breaks it.
  const std::string tie = "9007199254740993." + std::string(2000, '0');
  EXPECT_EQ(std::get<0>(decimal_in(tie)), 9007199254740992.);
  EXPECT_EQ(std::get<0>(decimal_in(tie + "1")), 9007199254740994.);
}

}  // namespace
}  // namespace pudwr::test
