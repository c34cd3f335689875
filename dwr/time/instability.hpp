// A long implicit step damps every mode, even an unstable one, and does so in both spaces and in
// the reference solve. So the steps must be short enough for every mode that can grow, whether or
// not the solution shows it.
#pragma once

#include "dwr/time/march.hpp"

namespace pudwr::detail {

struct Instability {
  /// All steps of the march, with those subdivided that are too long for the first growing mode
  /// found; empty if no step is too long.
  std::vector<Step> shorter_steps{};
  double time = 0;  // when the growth begins
  double rate = 0;
  /// Whether the solution rests in an unstable state, so that round-off decides when and how it
  /// leaves.
  bool is_seeded_by_round_off = false;
};

/// Finds growing modes by linearising the equation at the instants in march.samples(). `degree` is
/// the polynomial degree in time.
Instability find_instability(Windows& windows, const March& march, const std::vector<Step>& steps,
                             int degree);

}  // namespace pudwr::detail
