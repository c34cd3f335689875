// Options, checked and with their defaults filled in.
#pragma once

#include "pudwr/options.hpp"

namespace pudwr::detail {

struct Settings {
  /// Throws InputError, naming the option.
  explicit Settings(const Options& given);

  Options options;
  int enriched_degree;
  int gauss_points;
  double fraction;
};

}  // namespace pudwr::detail
