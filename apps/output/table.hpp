// The table on the terminal, which grows by a row per level and ends with the answer.
#pragma once

#include <map>

#include "pudwr/level.hpp"

namespace pudwr::app {

/// Each of these texts ends with a line break.
std::string table_heading(const Level& level);
std::string table_row(const Level& level);
std::string answer_lines(const Level& level);
/// The answer of an interrupted run. It shows the best error bars available, and says if they have
/// not been verified.
std::string unfinished_answer_lines(const Level& level);

/// A goal's value with its error bar and, for a maximum, its position.
std::string answer_for(const GoalValue& goal, const Level& level,
                       const std::string& plus_minus = "+-");

/// The line that is printed for one solve of a search.
std::string trial_line(int number, const std::map<std::string, double>& values, const Level& level);

/// Such as "guaranteed: 2.9991 <= current <= 3.0008".
std::string guarantee_for(const GoalValue& goal);

}  // namespace pudwr::app
