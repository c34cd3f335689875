// What a checked level has to tell the user, each thing with what helps.
#pragma once

#include "dwr/trust/check.hpp"
#include "dwr/trust/table_readings.hpp"

namespace pudwr::detail {

/// For the last of the levels, which has its bars and ends the run. Throws InputError if it
/// has read a table only beyond its rows.
std::vector<std::string> warnings_about(std::span<const LevelRecord> levels, const Options& options,
                                        const Forest& forest, const Vector& indicators,
                                        const CellFindings& findings, const TableReadings& tables);

/// Throws ComputationError for a goal whose quotient has turned out to have no limit.
void require_limits(DiscreteProblem& problem, const Approximation& at);

}  // namespace pudwr::detail
