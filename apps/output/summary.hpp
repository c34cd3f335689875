// summary.json. Members may be added; any other change needs a new format version.
#pragma once

#include "apps/output/json.hpp"
#include "apps/output/run_record.hpp"

namespace pudwr::app {

inline constexpr int summary_format_version = 1;

std::string summary_json(const RunRecord& run, const JsonMembers& more = {});
/// The summary of a run that ended before finishing any level.
std::string failure_json(const std::string& status, const std::string& message,
                         const JsonMembers& more = {});

}  // namespace pudwr::app
