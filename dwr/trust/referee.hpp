// Decides when a level is checked, what the findings do to its bars and its marking, and whether it
// is the last. `run` has the one here; `solve` has dwr/hp/strategy.hpp.
#pragma once

#include "dwr/trust/assessment.hpp"
#include "dwr/trust/check.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {

/// The limit of the options that a level has reached, if any.
Ending limit_of(const Level& level, const Options& options, double seconds);

/// A level that has been solved and recorded, with all that it was made from.
struct LevelAtHand {
  Discretisation& discretisation;
  const Settings& settings;
  DataFitter& fitter;
  const Assessment& assessment;
  const std::vector<Level>& history;  // the levels before
  const Stopwatch& watch;
  LevelSolution& now;

  Findings check(const ProbePlan* plan) const {
    return check_level(discretisation, settings, fitter, now, plan);
  }
  Ending limit() const { return limit_of(now.record, settings.options, watch.seconds()); }
};

class Referee {
 public:
  virtual ~Referee() = default;

  /// Completes the record and the indicators.
  virtual void conclude(const LevelAtHand& level) = 0;

  /// Whether loads and goals are to be integrated with fitted data from now on.
  virtual bool wants_fitted_data() const = 0;
};

std::unique_ptr<Referee> make_tolerance_referee();

}  // namespace pudwr::detail
