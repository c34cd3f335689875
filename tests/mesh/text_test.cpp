#include "pudwr/text.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

TEST(Encoding, EveryWayOfSavingGivesUtf8) {
  using namespace std::string_literals;
  EXPECT_EQ(decode_text("\xEF\xBB\xBF"
                        "é\r\nb\rc"),
            "é\nb\nc");
  EXPECT_EQ(decode_text("\xFF\xFE\xB5\x03\x35\xD8\x00\xDF"s), "ε𝜀");
  EXPECT_EQ(decode_text("\0#\x03\xB5"s), "#ε");
  EXPECT_EQ(decode_text("# caf\xE9 \x96 \x80"), "# café – €");
}

TEST(Text, SuggestsOnlyWhatIsClose) {
  EXPECT_EQ(did_you_mean("tolernace", {"degree", "tolerance"}), "; did you mean 'tolerance'?");
  EXPECT_EQ(did_you_mean("banana", {"degree", "tolerance"}), "");
}

TEST(Text, ExactNumbersReadBack) {
  for (const double number : {0.1, 1. / 3, -2.5e-300, 1.7976931348623157e308}) {
    EXPECT_EQ(std::stod(to_exact_text(number)), number);
  }
}

}  // namespace
}  // namespace pudwr::test
