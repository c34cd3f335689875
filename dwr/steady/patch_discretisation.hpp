// `run` with interpolated weights. Siblings are refined together, so the mesh is one of patches.
#pragma once

#include "dwr/steady/steady.hpp"

namespace pudwr::detail {

class PatchDiscretisation : public SteadyDiscretisation {
 public:
  explicit PatchDiscretisation(Job& job);

  void refine(const LevelRecord& level) override;
  void split(std::span<const std::size_t> marked) override;

 private:
  LevelSolution solve_spaces(Assessment& assessment, bool persists) override;
  // No bar rests on an interpolant: a check first solves in the enriched space.
  CellFindings probe(const LevelRecord& level) override;
  CellFindings check_data(const LevelRecord& level) override;
  CellFindings with_enriched_solves(const LevelRecord& level,
                                    const std::function<CellFindings()>& check);

  /// Nothing if Recovery::smart finds the interpolants too poor.
  std::optional<LevelSolution> interpolate(Assessment& assessment, bool persists);
  bool is_good_enough(const LevelSolution& one_goal, std::size_t goal, double value);

  std::shared_ptr<const Forest> patches_;
  Vector best_values_;            // of the goals, on the last level
  bool is_interpolated_ = false;  // the level's u2 and z2
};

}  // namespace pudwr::detail
