// A sweep's rows, on the terminal and in sweep.csv.
#pragma once

#include "apps/report/sweep_record.hpp"

namespace pudwr::app {

/// Such as "[2/5] k = 2: J = 1.25 +- 0.01", for the newest row. It ends with a line break.
std::string sweep_line(const SweepRecord& sweep, bool with_count);
std::string sweep_csv_heading(const SweepRecord& sweep);
/// The line of sweep.csv for the newest row.
std::string sweep_csv_row(const SweepRecord& sweep);

}  // namespace pudwr::app
