// What a level's enriched solution says about the goals before any check: their scales, and where
// their maxima lie.
#pragma once

#include "dwr/level/goal_comparison.hpp"
#include "solver/safeguards/discrete_equation.hpp"

namespace pudwr::detail {

class Assessment {
 public:
  Assessment(DiscreteProblem& problem, const Options& options, Records earlier)
      : problem_(problem),
        options_(options),
        earlier_(earlier),
        scales_(earlier.empty() ? std::vector<GoalScale>() : earlier.back().scales) {}

  /// They refer to this object, and to the system that u2 is solved with.
  LevelOptions level_options(DiscreteEquation& enriched_system);
  LevelRecord make_record(const LevelSolution& solution) const;

  /// The two parts of the options' `inspect`, for a level without u2. `solved` is in the system's
  /// space.
  void inspect(DiscreteEquation& system, const Approximation& solved, Approximation& best);
  void set_enriched_values(const Vector& values, const Space& space);

 private:
  UpdateRule enriched_stop(const Space& space) const;

  DiscreteProblem& problem_;
  const Options& options_;
  Records earlier_;
  std::vector<GoalScale> scales_;
  std::unique_ptr<GoalComparison> comparison_;
  std::vector<std::optional<Point>> places_;
  bool is_unstable_ = false;
};

}  // namespace pudwr::detail
