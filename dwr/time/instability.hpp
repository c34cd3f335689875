// A long implicit step damps every mode, also one that should grow, and it does so in both spaces
// and in the probe. So the steps must be short for whatever can grow, whether or not it has been
// seen to.
#pragma once

#include "dwr/time/march.hpp"

namespace pudwr::detail {

struct Instability {
  /// The march's steps, halved where the first growth that they miss takes place; else empty.
  std::vector<Step> shorter_steps{};
  double time = 0;  // when it begins
  double rate = 0;
  /// The solution rests on an unstable state, so rounding decides when it leaves, and which way.
  bool is_seeded_by_rounding = false;
};

/// Linearises the equation at the march's samples. `degree` is the march's in time.
Instability find_instability(Windows& windows, const March& march, const std::vector<Step>& steps,
                             int degree);

}  // namespace pudwr::detail
