// summary.json. Members may be added; any other change needs a new format version.
#pragma once

#include "apps/output/run_record.hpp"

namespace pudwr::app {

inline constexpr int summary_format_version = 1;

std::string summary_json(const RunRecord& run);

}  // namespace pudwr::app
