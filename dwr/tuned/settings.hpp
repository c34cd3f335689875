// Options, checked and with their defaults filled in.
#pragma once

#include "pudwr/options.hpp"

namespace pudwr::detail {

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
