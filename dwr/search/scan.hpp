// The global part of a search in one unknown. It decides which root is nearest to the guess, or
// which optimum is best. Each interval of the range is split until its interpolation error is far
// too small to change that decision.
#pragma once

#include "dwr/search/profile.hpp"

namespace pudwr::detail {

/// The least number of intervals into which the range is split, for a root and for an optimum.
inline constexpr int intervals_for_root = 16;
inline constexpr int intervals_for_optimum = 32;

struct RootBracket {
  double low = 0;
  double high = 0;
  double estimate = 0;
  double slope = 0;
};

struct RootScan {
  /// The roots, nearest to the guess first. Only the first is resolved; the others may be poles.
  std::vector<RootBracket> roots;
  /// Where the function changes sign by a jump or a pole.
  Vector jumps;
  /// Where the function touches zero within its error bars without changing sign; nearest to the
  /// guess first.
  Vector contacts;
};

/// Samples the function from the guess outwards, until the nearest root is bracketed. Like
/// scan_for_minima, it throws SearchEnd if the function needs too many samples.
RootScan scan_for_roots(RangeProfile& profile);

struct MinimumCandidate {
  double x = 0;
  /// The largest spacing of the samples around x, which is fine enough to resolve the function
  /// there.
  double length = 0;
  /// Whether x lies at an end of the range, or next to values for which the problem has no
  /// solution.
  bool is_at_edge = false;
};

/// Returns each local minimum that may be the global one, given the error bars of the samples.
std::vector<MinimumCandidate> scan_for_minima(RangeProfile& profile);

}  // namespace pudwr::detail
