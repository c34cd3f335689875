// Whether the error bars and the safe stopping rule can be trusted.
#include <algorithm>

#include "verify/claims.hpp"

namespace pudwr::verify {
namespace {

bool doubts_saturation(const Levels& levels) {
  return std::ranges::any_of(levels.back().warnings, [](const std::string& text) {
    return text.starts_with("saturation is in doubt");
  });
}

bool bar_holds(const GoalValue& goal) {
  return goal.error_bar >= std::abs(goal.enriched - reference_of(goal));
}

/// The meshes do not depend on the tolerance, so one run tells where each tolerance would stop: on
/// the first level whose bound is within it. The tightest that stops on a level is that bound.
double worst_error_over_tolerance(const Levels& levels) {
  double worst = 0;
  double lowest_bound = INFINITY;
  for (const Level& level : levels) {
    const double bound = level.error_bound.value_or(INFINITY);
    if (bound < lowest_bound) worst = std::max(worst, error_of(level) / bound);
    lowest_bound = std::min(lowest_bound, bound);
  }
  return worst > 0 ? worst : NAN;
}

}  // namespace

void verify_error_bars(Claims& claims) {
  double rows = 0;
  double covered = 0;
  double large = 0;
  double sharp = 0;
  for (const std::string problem : {"singular", "cheese", "frame"}) {
    for (const bool adaptive : {true, false}) {
      const Levels& levels = adaptive ? run_to(problem, 2e5) : run_to(problem, 6e4, "uniform");
      claims.at_most(problem + (adaptive ? "" : ", uniform") +
                         ": true error over any tolerance that is claimed",
                     1, worst_error_over_tolerance(levels));
      for (const Level& level : from(2000, levels)) {
        ++rows;
        covered += std::ranges::all_of(level.goals, bar_holds) ? 1 : 0;
        for (const GoalValue& goal : level.goals) {
          if (!adaptive || level.dofs < 100000) break;
          ++large;
          sharp +=
              goal.error_bar.value_or(INFINITY) < std::abs(goal.enriched - goal.value) / 4 ? 1 : 0;
        }
      }
    }
  }
  claims.at_least(
      "those six runs from 2 000 unknowns: share of rows whose bars all hold the true value", 0.95,
      covered / rows);
  claims.at_least("adaptive from 100 000 unknowns: share of bars below a quarter of the enrichment",
                  0.75, sharp / large);

  const Levels& uniform = run_to("singular", 6e4, "uniform");
  claims.holds("singular, uniform: saturation is doubted", doubts_saturation(uniform));
  claims.at_least(
      "singular, uniform: the smallest tolerance that is claimed", 1e-3,
      -largest(uniform, [](const Level& l) { return -l.error_bound.value_or(INFINITY); }));
  const Result& papers = run(
      "singular", {.adapt = {{"marking", "uniform"}, {"tolerance", "1e-3"}, {"stop", "paper"}}});
  claims.between("singular, uniform: true error when the paper's rule claims 1e-3", 5.5e-3, 5.7e-3,
                 error_of(papers.levels.back()));
  claims.holds("singular, adaptive: saturation is not doubted",
               !doubts_saturation(run("singular").levels));
}

}  // namespace pudwr::verify
