// What one level's enriched solution says about the goals before any check: their scales, where
// their maxima lie, and whether they can be told from zero.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/trust/record.hpp"
#include "solver/safeguards/discrete_equation.hpp"

namespace pudwr::detail {

class Assessment {
 public:
  Assessment(DiscreteProblem& problem, const Options& options, std::span<const LevelRecord> earlier)
      : problem_(problem),
        options_(options),
        earlier_(earlier),
        scales_(earlier.empty() ? std::vector<GoalScale>() : earlier.back().scales) {}

  /// They refer to this object, and to the system that u2 is solved with.
  LevelOptions level_options(DiscreteEquation& enriched_system);
  LevelRecord make_record(const LevelSolution& now) const;

  /// The parts of the options' `inspect`, for a level without u2. `solved` is in the system's
  /// space.
  void inspect(DiscreteEquation& system, const Approximation& solved, Approximation& best);
  void set_enriched_values(const Vector& values, const Space& space);

 private:
  CombinedGoal combine(const Vector& differences, Vector values) const;
  UpdateRule enriched_stop(const Space& space) const;
  bool is_near_zero(std::size_t goal, double value) const;

  DiscreteProblem& problem_;
  const Options& options_;
  std::span<const LevelRecord> earlier_;
  std::vector<GoalScale> scales_;
  Vector enriched_values_;
  Vector drifts_;
  std::vector<std::optional<Point>> places_;
  bool is_unstable_ = false;
};

}  // namespace pudwr::detail
