// What a checked level has to tell the user, each thing with what helps.
#pragma once

#include "dwr/trust/check.hpp"

namespace pudwr::detail {

/// Tells whether a form is positive at the solution, at any time.
using IsPositive = std::function<bool(const Form&)>;

/// For the last of the levels, which has its bars and ends the run.
std::vector<std::string> warnings_about(std::span<const LevelRecord> levels, const Options& options,
                                        DiscreteProblem& problem, const Vector& indicators,
                                        const CellFindings& findings,
                                        const IsPositive& is_positive);

/// Throws ComputationError for a goal whose quotient has turned out to have no limit.
void require_limits(DiscreteProblem& problem, const Approximation& at);

}  // namespace pudwr::detail
