// The global part of a search in one unknown. Which root is nearest, or which optimum is best, is a
// choice, and a choice needs a margin: each interval of the range is split until its interpolant is
// much further from changing the choice than its own error.
#pragma once

#include "dwr/search/profile.hpp"

namespace pudwr::detail {

/// The number of intervals that the range is split into at least.
inline constexpr int intervals_for_root = 16;
inline constexpr int intervals_for_optimum = 32;

struct RootBracket {
  double low = 0;
  double high = 0;
  double estimate = 0;
  double slope = 0;
};

struct RootScan {
  /// By distance from the guess. Only the first is resolved; the others may be poles.
  std::vector<RootBracket> roots;
  /// Where the function changes sign by a jump or a pole.
  Vector jumps;
  /// Where it reaches zero within its error bars without changing sign, by distance from the guess.
  Vector contacts;
};

/// Resolves the function from the guess outwards, as far as the nearest root. Both scans throw
/// SearchEnd if the function has too many features.
RootScan scan_for_roots(Profile& profile);

struct MinimumCandidate {
  double x = 0;
  /// The distance over which the samples resolve the function there.
  double length = 0;
  /// It lies at the end of the range, or of the values that have a solution.
  bool is_at_edge = false;
};

/// All local minima that the samples' error bars do not show to be worse than another.
std::vector<MinimumCandidate> scan_for_minima(Profile& profile);

}  // namespace pudwr::detail
