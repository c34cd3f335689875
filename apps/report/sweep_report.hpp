// A sweep's report.html.
#pragma once

#include "apps/report/sweep_record.hpp"

namespace pudwr::app {

/// A sentence that counts the sweep's values by outcome.
std::string verdict_on(const SweepRecord& sweep);

/// `album` is Album's JSON for the last value that has an answer.
std::string sweep_report_html(const SweepRecord& sweep, const std::string& album);

}  // namespace pudwr::app
