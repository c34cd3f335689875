// Each bundled problem, as `pudwr run` solves it, against its exact or published value.
#include "apps/reader/bundled.hpp"

#include "verify/claims.hpp"

namespace pudwr::verify {

void verify_bundled_problems(Claims& claims) {
  for (const std::string& name : app::bundled_problems()) {
    if (name.ends_with("_shapes") || app::load_problem(name).options.digits) {
      continue;  // cases.cpp has those
    }
    const Result& result = run(name);
    const Level& last = result.levels.back();
    if (last.error) {
      claims.at_most(
          name + ": meets its tolerance; true error over it", 1,
          result.tolerance_met ? *last.error / app::load_problem(name).options.tolerance : NAN);
    }
    claims.identity_holds(name + " to its tolerance", result.levels);
  }

  const Level& circled = run("circling", {.wants_digits = true}).levels.back();
  claims.at_most("circling, on meshes that change in time: true error over the bar", 1,
                 std::abs(circled.goals[0].enriched - reference_of(circled.goals[0])) /
                     circled.goals[0].error_bar.value_or(NAN));
  claims.identity_holds("circling", run("circling", {.wants_digits = true}).levels);

  const GoalValue& deflection = run("membrane").levels.back().goals[0];
  const GoalValue& finer =
      run("membrane", {.adapt = {{"degree", "3"}, {"tolerance", "1e-6"}}}).levels.back().goals[0];
  claims.between("membrane: deflection", 23.94, 23.98, deflection.enriched);
  claims.at_most(
      "membrane: distance to a run with degree 3 and tolerance 1e-6, over the bar", 1,
      std::abs(deflection.enriched - finer.enriched) / deflection.error_bar.value_or(NAN));

  for (const GoalValue& goal : run("cylinder").levels.back().goals) {
    claims.at_most("cylinder: true error over the bar of " + goal.name, 1,
                   std::abs(goal.enriched - reference_of(goal)) / goal.error_bar.value_or(NAN));
  }
  const Level& flow = run("cylinder", {.adapt = {{"tolerance", "2e-4"}}}).levels.back();
  claims.at_most("cylinder with tolerance 2e-4: unknowns", 150000, static_cast<double>(flow.dofs));
  for (const auto& [i, limit] : {std::pair{0, 1e-5}, {1, 1e-3}, {2, 1e-4}}) {
    const GoalValue& goal = flow.goals[i];
    claims.at_most("cylinder with tolerance 2e-4: relative error of the enriched " + goal.name,
                   limit, std::abs(goal.enriched / reference_of(goal) - 1));
  }
}

}  // namespace pudwr::verify
