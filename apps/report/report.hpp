// report.html: one file that needs no network.
#pragma once

#include "apps/output/run_record.hpp"

namespace pudwr::app {

/// `album` is Album's JSON, and `over_time` comes from time_section.
std::string report_html(const RunRecord& run, const std::string& album,
                        const std::string& over_time = "");

}  // namespace pudwr::app
