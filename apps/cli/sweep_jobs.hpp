// --jobs: a sweep's values are solved several at a time, each in a process of its own.
#pragma once

#include <functional>

#include "apps/cli/arguments.hpp"
#include "apps/cli/sweep_values.hpp"
#include "apps/report/sweep_record.hpp"

namespace pudwr::app {

struct SweepBudget {
  int threads = 1;   // of each job
  double bytes = 0;  // of all jobs together
};

/// Solves all values, and calls `take_row` for each in order; after an interrupt, for those that
/// are finished. Returns the report's pictures for the last value, if it has an answer.
std::string solve_in_jobs(const CommandLine& line, const SweepValues& sweep, SweepBudget budget,
                          const std::function<void(std::size_t, SweepRow)>& take_row);

}  // namespace pudwr::app
