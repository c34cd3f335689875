// Options, checked and with their defaults filled in.
#pragma once

#include "pudwr/options.hpp"

namespace pudwr::detail {

/// Whether other indicators than the estimator's own guide the marking.
inline bool steers_otherwise(const Options& options) {
  return options.own_indicator || options.indicator != Indicator::partition_of_unity ||
         options.remainder != Remainder::by_cell;
}

struct Settings {
  /// Throws InputError, naming the option.
  explicit Settings(const Options& given);

  /// For the spaces of a check, which need not suit CHOLMOD or multigrid as the level's do.
  Solver solver_of_checks() const {
    return options.solver == Solver::umfpack ? Solver::umfpack : Solver::automatic;
  }

  Options options;
  int enriched_degree;
  int gauss_points;
  double fraction;
};

}  // namespace pudwr::detail
