// Derives from a level's enriched solution what is known of the goals before any check: their
// scales, and where their maxima lie.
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

  /// The options for solve_level. Their callbacks refer to this object and to `enriched_system`, so
  /// both must outlive them.
  LevelOptions level_options(DiscreteEquation& enriched_system);
  LevelRecord make_record(const LevelSolution& solution) const;

  /// The two steps of the callback LevelOptions::inspect, for a level that interpolates u2 instead
  /// of solving for it. `solved` lies in the system's space, and `best` is the most accurate
  /// solution available.
  void inspect(DiscreteEquation& system, const PrimalAdjointPair& solved, PrimalAdjointPair& best);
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
