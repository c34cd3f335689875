// report.html: one file that needs no network.
#pragma once

#include "apps/output/run_record.hpp"

namespace pudwr::app {

/// Builds the report. `album` is the picture data from Album::json, and `details` is the HTML of
/// further sections, such as those on layers and time.
std::string report_html(const RunRecord& run, const std::string& album,
                        const std::string& details = "");

}  // namespace pudwr::app
