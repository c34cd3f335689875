#include "apps/output/answer.hpp"

#include <cmath>

#include "apps/output/numbers.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {

namespace {

std::string cause_of(Ending ending) {
  constexpr std::array causes{"",
                              "",
                              "max_dofs",
                              "max_levels",
                              "max_seconds",
                              "Rounding",
                              "The limit on splitting a cell",
                              "A goal with no finite value",
                              "Convergence too slow for max_dofs",
                              "The limit on memory (max_memory)",
                              "A condition that never holds",
                              "A search without an answer"};
  return causes[static_cast<int>(ending)];
}

std::string verdict_on_digits(const Level& last, int digits, const std::string& where) {
  const std::string wanted = std::to_string(digits) + (digits == 1 ? " digit" : " digits");
  if (last.ending == Ending::accurate) {
    return "Reached " + wanted + " on " + where + ", and checked them.";
  }
  return "NOT reached: " + wanted + ". " + cause_of(last.ending) + " ended the run on " + where +
         ", with " + fixed(last.digits.value_or(0), 1) + " digits.";
}

/// The uncertainty of a reference value: one unit in its last typed digit. A value of three digits
/// or fewer, such as 0.25, is taken as exact.
double last_digit_of(double reference) {
  constexpr int fewest_rounded_digits = 4;
  constexpr int most_digits = 15;
  int digits = 1;
  while (digits < most_digits && std::stod(to_text(reference, digits)) != reference) ++digits;
  if (digits < fewest_rounded_digits) digits = most_digits;
  return std::pow(10., std::floor(std::log10(std::abs(reference))) + 1 - digits);
}

}  // namespace

std::string verdict_on(const RunRecord& run) {
  const Level& last = run.levels.back();
  const Options& options = run.file.options;
  const std::string where =
      "level " + std::to_string(last.level) + ", with " + std::to_string(last.dofs) + " unknowns";
  const std::string tolerance = "The tolerance " + to_text(options.tolerance);
  const std::string error = last.goals.size() > 1 ? "combined error" : "error";
  const std::string bound = last.error_bound ? ": the " + error + " is estimated to be at most " +
                                                   scientific(*last.error_bound)
                                             : "";
  if (run.status == Status::running) return "Still running after " + where + ".";
  if (run.status == Status::failed) return "The run ended after " + where + ": " + run.failure;
  if (options.digits) {
    return verdict_on_digits(last, *options.digits,
                             run.file.search
                                 ? "the last solve, with " + std::to_string(last.dofs) + " unknowns"
                                 : where);
  }
  if (run.status == Status::tolerance_met) {
    return tolerance + " is met on " + where +
           (options.stop == Stop::paper ? ", by the paper's rule" : bound) + ".";
  }
  if (options.tolerance == 0 && last.ending != Ending::depth) {
    return "Reached " + cause_of(last.ending) + " on " + where + bound + ".";
  }
  return (options.tolerance == 0 ? "" : tolerance + " is NOT met. ") + cause_of(last.ending) +
         " ended the run on " + where + bound + ".";
}

std::vector<std::string> warnings_on(const Level& level) {
  std::vector<std::string> warnings = level.warnings;
  for (const GoalValue& goal : level.goals) {
    if (!goal.reference || !goal.error_bar || !level.checked) continue;
    const double gap = std::abs(goal.enriched - *goal.reference);
    if (!(gap > *goal.error_bar + last_digit_of(*goal.reference))) continue;
    warnings.push_back("the [reference] of " + quote(goal.name) + ", " +
                       to_exact_text(*goal.reference) + ", lies outside the bar: it differs by " +
                       to_text(gap, 2) + ". The reference, the problem or the bar is wrong");
  }
  return warnings;
}

std::string bound_on(const GoalValue& goal) {
  if (!goal.saturation || !goal.error_bar) return "";
  const double difference = std::abs(goal.enriched - goal.value);
  return "saturation " + fixed(*goal.saturation, 2) + ", so the unenriched value " +
         to_text(goal.value, 10) + " is off by " + scientific(difference / (1 + *goal.saturation)) +
         " to " + scientific(difference + *goal.error_bar);
}

}  // namespace pudwr::app
