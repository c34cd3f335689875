// The result of a run, in words. The terminal, the report and the summary share this wording.
#pragma once

#include "apps/output/run_record.hpp"

namespace pudwr::app {

/// Why the run ended.
std::string verdict_on(const RunRecord& run);
/// The estimated saturation constant and the two-sided bound it gives; empty if it is unknown.
std::string bound_on(const GoalValue& goal);
/// The level's warnings, and one for each reference value that lies outside its bar.
std::vector<std::string> warnings_on(const Level& level);

}  // namespace pudwr::app
