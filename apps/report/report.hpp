// report.html: one file that needs no network.
#pragma once

#include "apps/output/run_record.hpp"

namespace pudwr::app {

/// `album` is Album's JSON, and `details` are the sections on layers and on time.
std::string report_html(const RunRecord& run, const std::string& album,
                        const std::string& details = "");

}  // namespace pudwr::app
