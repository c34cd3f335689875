// The error-weighting functions that are built in.
#pragma once

namespace pudwr {

/// How the errors x_i of several goals J_i with weights w_i combine. A goal that cannot be told
/// from zero is not divided by. A single goal's error is always absolute.
enum class Weighting {
  /// The sum of w_i x_i / |J_i|.
  relative,
  /// The sum of w_i x_i.
  absolute,
  /// The sum of w_i (x_i / J_i)^2.
  squares,
};

}  // namespace pudwr
