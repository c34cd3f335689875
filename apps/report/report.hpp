// report.html: one file that needs no network.
#pragma once

#include "apps/output/run_record.hpp"

namespace pudwr::app {

/// `album` is Album's JSON.
std::string report_html(const RunRecord& run, const std::string& album);

}  // namespace pudwr::app
