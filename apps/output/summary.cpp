#include "apps/output/summary.hpp"

#include <algorithm>
#include <array>
#include <cctype>

#include "apps/output/answer.hpp"
#include "apps/output/columns.hpp"
#include "apps/reader/adapt_keys.hpp"

namespace pudwr::app {
namespace {

std::string summary_of(JsonMembers members, const JsonMembers& more) {
  members.insert(members.begin(), {{"format_version", std::to_string(summary_format_version)},
                                   {"pudwr_version", json_string(PUDWR_VERSION)}});
  members.insert(members.end(), more.begin(), more.end());
  return json_object(members, ",\n ") + "\n";
}

}  // namespace

std::string failure_json(const std::string& status, const std::string& message,
                         const JsonMembers& more) {
  return summary_of({{"status", json_string(status)},
                     {"message", json_string(trim(message))},
                     {"warnings", "[]"},
                     {"goals", "[]"}},
                    more);
}

std::string summary_json(const RunRecord& run, const JsonMembers& more) {
  const Level& last = run.levels.back();
  std::vector<std::string> goals;
  for (const GoalValue& goal : last.goals) {
    goals.push_back(json_object(
        {{"name", json_string(goal.name)},
         {"answer", json_number(goal.enriched)},
         {"value", json_number(goal.value)},
         {"enriched", json_number(goal.enriched)},
         {"error_bar", json_optional(goal.error_bar)},
         {"saturation", json_optional(goal.saturation)},
         {"near_zero", goal.near_zero ? "true" : "false"},
         {"reference", json_optional(goal.reference)},
         {"place", goal.place ? json_array({json_number(goal.place->x), json_number(goal.place->y)})
                              : "null"},
         {"lower", json_optional(goal.lower)},
         {"upper", json_optional(goal.upper)}}));
  }
  JsonMembers level;
  std::vector<Column> columns = estimator_columns(last);
  std::ranges::copy(later_columns(last), std::back_inserter(columns));
  for (const Column& column : columns) {
    const std::string text = exact_text(column);
    level.emplace_back(column.name, text.empty() ? "null" : text);
  }
  JsonMembers options = describe_options(run.file.options);
  for (auto& [key, value] : options) {
    value = std::isalpha(value.front()) != 0 ? json_string(value) : value;
  }
  std::vector<std::string> warnings = run.file.warnings;
  std::ranges::copy(warnings_on(last), std::back_inserter(warnings));

  constexpr std::array statuses{"running", "tolerance_met", "limit_reached", "failed"};
  constexpr std::array endings{"none",        "accurate",   "max_dofs",    "max_levels",
                               "max_seconds", "rounding",   "depth",       "no_finite_value",
                               "too_slow",    "max_memory", "never_holds", "not_found"};
  return summary_of({{"problem", json_string(run.file.name)},
                     {"status", json_string(statuses[static_cast<int>(run.status)])},
                     {"ending", json_string(endings[static_cast<int>(last.ending)])},
                     {"message", json_string(verdict_on(run))},
                     {"warnings", json_strings(warnings)},
                     {"goals", json_array(goals, ",\n           ")},
                     {"error_bound", json_optional(last.error_bound)},
                     {"last_level", json_object(level)},
                     {"options", json_object(options)},
                     {"set", json_strings(run.file.overrides.definitions)},
                     {"files", json_strings(run.files)},
                     {"problem_text", json_string(run.file.text)}},
                    more);
}

}  // namespace pudwr::app
