// A problem without time whose cells have their own degrees: the discretisation of `solve`.
#pragma once

#include "dwr/hp/memory_forecast.hpp"
#include "dwr/hp/refiner.hpp"
#include "dwr/steady/steady.hpp"

namespace pudwr::detail {

/// The options that the first level is solved with.
Options starting_options(const Options& given, const Equation& equation, Index cell_count);

class HpDiscretisation : public SteadyDiscretisation {
 public:
  explicit HpDiscretisation(Job& job) : SteadyDiscretisation(job), refiner_(refiner_for(job)) {}

  LevelRecord solve_and_estimate(std::span<const LevelRecord> earlier) override;
  void refine(const LevelRecord& level) override;

 private:
  ProbePlan plan_probe(const LevelRecord& level) const override {
    return refiner_.plan_probe(*forest, level.wanted);
  }

  Refinement next_mesh_that_fits(double aim);

  Refiner refiner_;
  MemoryForecast memory_;
};

}  // namespace pudwr::detail
