#include "apps/output/answer.hpp"

#include <cmath>

#include "apps/output/numbers.hpp"
#include "dwr/error_bar.hpp"
#include "mesh/text.hpp"

namespace pudwr::app {

std::string verdict_on(const RunRecord& run) {
  const Level& last = run.levels.back();
  const Options& options = run.file.options;
  const std::string where =
      "level " + std::to_string(last.level) + ", with " + std::to_string(last.dofs) + " unknowns";
  const std::string tolerance = "The tolerance " + detail::to_text(options.tolerance);
  const std::string error = last.goals.size() > 1 ? "combined error" : "error";
  const std::string bound = last.error_bound ? ": the " + error + " is estimated to be at most " +
                                                   scientific(*last.error_bound)
                                             : "";
  if (run.status == Status::running) return "Still running after " + where + ".";
  if (run.status == Status::failed) return "The run ended after " + where + ": " + run.failure;
  if (run.status == Status::tolerance_met) {
    return tolerance + " is met on " + where +
           (options.stop == Stop::paper ? ", by the paper's rule" : bound) + ".";
  }
  const std::string limit = last.level >= options.max_levels ? "max_levels" : "max_dofs";
  if (options.tolerance == 0) return "Reached " + limit + " on " + where + bound + ".";
  return tolerance + " is NOT met. " + limit + " ended the run on " + where + bound + ".";
}

std::string bound_on(const GoalValue& goal) {
  if (!goal.saturation || !goal.error_bar) return "";
  const double difference = std::abs(goal.enriched - goal.value);
  return "saturation " + fixed(*goal.saturation, 2) + ", so the unenriched value " +
         detail::to_text(goal.value, 10) + " is off by " +
         scientific(difference / (1 + *goal.saturation)) + " to " +
         scientific(difference + *goal.error_bar);
}

std::vector<std::string> doubts_about(const RunRecord& run) {
  const Level& last = run.levels.back();
  std::vector<std::string> doubts;
  if (!last.saturation) {
    doubts.emplace_back(
        "the mesh is still too coarse to estimate an error bar, or to check the saturation "
        "assumption; let the "
        "mesh grow further");
  } else if (detail::saturation_is_in_doubt(run.levels)) {
    doubts.push_back(
        "saturation is in doubt (b is about " + fixed(*last.saturation, 2) +
        "): the enriched solution may be little better than the other, so eta may be far too "
        "small. Go by the error bar. " +
        (run.file.options.marking == Marking::uniform
             ? "Uniform refinement does not resolve singularities; adaptive marking helps"
             : "More levels help; so does a goal that is an integral rather than a point value, or "
               "more quadrature points for rough data"));
  }
  if (last.unstable) {
    doubts.emplace_back(
        "this solution is unstable: it is not a minimum of the energy. Another may be the one you "
        "want; give [initial] to look for it");
  }
  for (const GoalValue& goal : last.goals) {
    if (goal.near_zero) {
      doubts.push_back("the goal " + detail::quote(goal.name) +
                       " cannot be told from zero, so its error counts absolutely, not relatively");
    }
  }
  return doubts;
}

}  // namespace pudwr::app
