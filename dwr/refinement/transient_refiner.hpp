// The refiner for transient problems. It divides the next level's target error between the meshes
// and the time steps.
#pragma once

#include "dwr/refinement/moving_mesh.hpp"
#include "dwr/refinement/step_refinement.hpp"
#include "dwr/time/transient_level.hpp"

namespace pudwr::detail {

class TransientRefiner final : public Refiner<TransientLevel> {
 public:
  explicit TransientRefiner(const TransientGrid& first) : first_(first), meshes_(first.windows) {}

  std::optional<Grid> second_attempt(const Grid& planned, TransientLevel* level,
                                     const LevelResult* previous) override;
  std::optional<Forecast> forecast(TransientLevel& level,
                                   const std::function<Findings()>& quick_checks) override;
  std::vector<TimeWindow> reference_grid(const TransientLevel& level) const override {
    return meshes_.plan_reference_solve(level.record.plan.wanted);
  }
  void learn(const TransientLevel& level, const Findings& findings) override;
  Grid next_grid(const Grid& grid, const LevelResult& result, const LevelRecord& record) override;
  Grid split(const Grid& grid, std::span<const std::size_t> marked) const override;

 private:
  const Settings& settings() const { return first_.windows[0].stated->formulation.settings; }
  /// Returns a grid that resolves a reaction front, from pilot_run(). Only one pilot run is made,
  /// so later calls return nothing.
  std::optional<Grid> follow_front(const Spreads& known, bool looks_for_growth);

  TransientGrid first_;
  MovingMesh meshes_;
  bool has_had_pilot_run_ = false;

  // What the last level has shown: the steps' errors, any growing mode, and any unresolved front.
  StepErrors step_errors_;
  Instability growth_;
  std::optional<Spreads> lost_front_;
  bool refines_all_ = false;  // a check has found more error than the indicators show
};

}  // namespace pudwr::detail
