// Solves one refinement level of a time-dependent problem: steps forwards in time in the base and
// the enriched space, and then sweeps backwards for the adjoints and the error estimate.
#pragma once

#include "dwr/level/regularisation_path.hpp"
#include "dwr/time/transient_level.hpp"

namespace pudwr::detail {

int time_degree_for(const Options& options);

/// The grid of the first level. Throws InputError for options that apply only to stationary
/// problems.
TransientGrid first_transient_grid(const Formulation& formulation);

class MarchingSolver final : public LevelSolver<TransientLevel> {
 public:
  explicit MarchingSolver(const Formulation& formulation);

  std::unique_ptr<TransientLevel> solve(const TransientGrid& planned, const LevelResult* previous,
                                        Records earlier) override;
  LevelResult finish(TransientLevel& level) override;

 private:
  void march(TransientLevel& level);
  std::unique_ptr<TransientLevel> march_until_settled(TransientGrid& grid);
  std::unique_ptr<TransientLevel> march_regularised(TransientGrid& grid);
  void estimate(TransientLevel& level, Records earlier);

  Settings settings_;
  InstantProblem problem_;
  EventTimes event_times_{problem_};
  double newton_tolerance_;
  RegularisationPath path_;
};

}  // namespace pudwr::detail
