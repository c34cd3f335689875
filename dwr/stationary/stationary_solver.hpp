// The level solver for problems without time.
#pragma once

#include "dwr/level/regularisation_path.hpp"
#include "dwr/stationary/assessment.hpp"
#include "dwr/stationary/interpolated_weights.hpp"

namespace pudwr::detail {

/// The grid of the first level. Throws InputError for options that do not suit the problem.
StationaryGrid first_stationary_grid(const Formulation& formulation);

/// Sets the members of a record that describe the mesh.
void note_cells_and_size(const StationaryLevel& level, LevelRecord& record);

class StationarySolver final : public LevelSolver<StationaryLevel> {
 public:
  explicit StationarySolver(const Options& options);

  std::unique_ptr<StationaryLevel> solve(const StationaryGrid& planned, const LevelResult* previous,
                                         Records earlier) override;
  void complete(StationaryLevel& level) override;
  LevelResult finish(StationaryLevel& level) override;

 private:
  const Goals& goals_of(const std::shared_ptr<const Formulation>& formulation);
  std::unique_ptr<StationaryLevel> solve_on(const StationaryGrid& grid, const LevelResult* previous,
                                            Records earlier, bool is_restart);
  bool regularise_further(const StationaryGrid& grid, const LevelResult* previous);

  RegularisationPath path_;
  std::optional<InterpolatedWeights> interpolation_;
  std::shared_ptr<const Formulation> formulation_;  // the formulation that `goals_` belong to
  std::optional<Goals> goals_;
  // Whether an eigenvalue's index in the spectrum was uncertain on the last level.
  bool is_index_open_ = true;
};

}  // namespace pudwr::detail
