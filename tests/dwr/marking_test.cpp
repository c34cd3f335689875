#include "pudwr/marking.hpp"
#include "tests/support/expect.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

TEST(Marking, FixedRateTakesOneMoreAndAllTies) {
  EXPECT_THAT(mark_fixed_rate(Vector{1, 9, 3, 4, 5, 6, 7, 8, 2, 0}), ElementsAre(1, 7));
  EXPECT_THAT(mark_fixed_rate(Vector{5, 5 * (1 - 1e-9), 5 * (1 - 1e-7), 1}), ElementsAre(0, 1));
  EXPECT_EQ(mark_fixed_rate(Vector{1, 0, 3}, 1).size(), 3);
}

TEST(Marking, DoerflerTakesTheFewestThatHoldTheFraction) {
  EXPECT_THAT(mark_doerfler(Vector{1, 4, 2, 3}, 0.4), ElementsAre(1));
  EXPECT_THAT(mark_doerfler(Vector{1, 4, 2, 3}, 0.5), ElementsAre(1, 3));
  EXPECT_ERROR(InputError, mark_doerfler(Vector{1, NAN}), "NaN");
}

}  // namespace
}  // namespace pudwr::test
