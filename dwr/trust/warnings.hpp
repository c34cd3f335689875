// What a checked level has to tell the user, each thing with what helps.
#pragma once

#include "dwr/trust/referee.hpp"

namespace pudwr::detail {

/// The record must have its bars and its ending. Throws ComputationError for a goal whose quotient
/// has turned out to have no limit.
std::vector<std::string> warnings_about(const LevelAtHand& level, const Findings& findings);

// Those that problems with time share.

/// `is_positive` tells whether a form is positive at the solution.
void add_table_warnings(const Discretisation& discretisation, const std::function<bool(const Form&)>& is_positive, std::vector<std::string>& warnings);
void add_tolerance_warning(const LevelSolution& level, const Options& options, std::vector<std::string>& warnings);
void add_notes_on_goals(const Level& level, std::vector<std::string>& warnings);

}  // namespace pudwr::detail
