// The hp refiner of `pudwr solve` for stationary problems. It chooses the splits, the degrees and
// the anisotropic cuts.
#pragma once

#include "dwr/refinement/hp_strategy.hpp"
#include "dwr/refinement/marking_refiner.hpp"
#include "dwr/refinement/memory_forecast.hpp"

namespace pudwr::detail {

/// The options that the first level is solved with.
Options starting_options(const Options& given, const Equation& equation, Index cell_count);

class HpRefiner final : public Refiner<StationaryLevel> {
 public:
  explicit HpRefiner(const Formulation& formulation)
      : mesh_(formulation.model.mesh), strategy_(strategy_for(formulation)) {}

  std::optional<Grid> second_attempt(const Grid& planned, StationaryLevel* level,
                                     const LevelResult* previous) override;
  std::optional<Forecast> forecast(StationaryLevel& level,
                                   const std::function<Findings()>& quick_checks) override;
  ReferenceMesh reference_grid(const StationaryLevel& level) const override {
    return strategy_.plan_reference_solve(*level.grid.forest, level.record.plan.wanted);
  }
  void learn(const StationaryLevel& level, const Findings& findings) override;
  Grid next_grid(const Grid& grid, const LevelResult& result, const LevelRecord& record) override;
  Grid split(const Grid& grid, std::span<const std::size_t> marked) const override {
    return with_cells_split(grid, marked);
  }

 private:
  Refinement next_mesh_that_fits(const Forest& forest, double aim);

  std::shared_ptr<const CoarseMesh> mesh_;  // the coarse mesh that `strategy_` belongs to
  HpStrategy strategy_;
  MemoryForecast memory_;
  bool was_given_guess_ = false;
};

}  // namespace pudwr::detail
