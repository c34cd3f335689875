// The options of a run, validated and with their defaults filled in.
#pragma once

#include "pudwr/options.hpp"

namespace pudwr::detail {

/// Whether the options replace the estimator's own indicators for marking.
inline bool steers_otherwise(const Options& options) {
  return options.own_indicator || options.indicator != Indicator::partition_of_unity ||
         options.remainder != Remainder::by_cell;
}

struct Settings {
  /// Throws InputError if an option is out of range. The message names the option.
  explicit Settings(const Options& given);

  /// The linear solver for the checks. A user's choice of CHOLMOD or multigrid is not passed on,
  /// since it may not suit the checks' richer spaces.
  Solver solver_of_checks() const {
    return options.solver == Solver::umfpack ? Solver::umfpack : Solver::automatic;
  }

  Options options;
  int enriched_degree;
  int gauss_points;
  double fraction;
};

}  // namespace pudwr::detail
