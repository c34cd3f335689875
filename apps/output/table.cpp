#include "apps/output/table.hpp"

#include <algorithm>
#include <cmath>

#include "apps/output/numbers.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

struct TableCell {
  std::string title;
  int width;
  std::string text;
};

std::vector<TableCell> table_cells(const Level& level) {
  const auto small = [](std::optional<double> number) {
    return number ? scientific(*number) : "-";
  };
  const auto ratio = [](std::optional<double> number, int digits) {
    return !number ? "-" : *number < 100 ? fixed(*number, digits) : scientific(*number, 0);
  };
  std::vector<TableCell> cells{{"level", 5, std::to_string(level.level)},
                               {"dofs", 9, std::to_string(level.dofs)}};
  if (level.steps > 0) cells.push_back({"steps", 7, std::to_string(level.steps)});
  if (level.digits) {
    cells.insert(cells.end(), {{"cells", 8, std::to_string(level.cells)},
                               {"degree", 8, std::to_string(level.degree)}});
    if (level.goals.size() == 1) {
      cells.push_back({"value", 23, to_text(level.goals[0].enriched, 15)});
    }
    cells.insert(
        cells.end(),
        {{"eta", 11, small(level.eta)},
         {"digits", 8, (level.checked ? "" : "~") + fixed(std::min(*level.digits, 16.), 1)},
         {"seconds", 9, fixed(level.seconds, 2)}});
    return cells;
  }
  if (level.goals.size() == 1) {
    cells.push_back({"value", 16, to_text(level.goals[0].value, 9)});
  }
  cells.insert(cells.end(), {{"eta", 11, small(level.eta)},
                             {level.steps > 0 ? "eta_time" : "eta_h", 11,
                              small(level.steps > 0 ? level.eta_time : level.eta_h)},
                             {"bound", 10, small(level.error_bound)},
                             {"b", 6, ratio(level.saturation, 2)}});
  if (level.error) {
    cells.insert(cells.end(),
                 {{"error", 10, small(level.error)}, {"I_eff", 7, ratio(level.I_eff, 3)}});
  }
  cells.push_back(
      {"Newton", 8,
       std::to_string(level.newton_steps) + "+" + std::to_string(level.enriched_newton_steps)});
  cells.push_back({"seconds", 8, fixed(level.seconds, 2)});
  return cells;
}

std::string table_line(const Level& level, std::string TableCell::*part) {
  std::string line;
  for (const TableCell& cell : table_cells(level)) line += pad(cell.*part, cell.width);
  return line + "\n";
}

}  // namespace

std::string table_heading(const Level& level) { return table_line(level, &TableCell::title); }
std::string table_row(const Level& level) { return table_line(level, &TableCell::text); }

std::string answer_for(const GoalValue& goal, const Level& level, const std::string& plus_minus) {
  if (std::isinf(goal.enriched)) return "never";
  std::string value =
      value_with_bar(goal.enriched, goal.error_bar, plus_minus, level.digits ? 1 : 2);
  if (!goal.place) return value;
  const double noise = 1e-9 * std::hypot(goal.place->x, goal.place->y);
  const auto text = [&](double x) { return to_text(std::abs(x) < noise ? 0 : x, 5); };
  return value + " at (" + text(goal.place->x) + ", " + text(goal.place->y) + ")";
}

std::string trial_line(int number, const std::map<std::string, double>& values,
                       const Level& level) {
  std::vector<std::string> given;
  std::vector<std::string> found;
  for (const auto& [name, value] : values) given.push_back(name + " = " + to_text(value, 10));
  for (const GoalValue& goal : level.goals) {
    found.push_back(goal.name + " = " + answer_for(goal, level));
  }
  return "[" + pad(std::to_string(number), 2) + "] " + join(given) + ": " + join(found, "; ") +
         "\n";
}

std::string guarantee_for(const GoalValue& goal) {
  const double lower = goal.lower.value_or(NAN);
  const double upper = goal.upper.value_or(NAN);
  if (!std::isfinite(upper - lower)) {
    return "not guaranteed: the bounds on " + goal.name + " do not exclude a pole of its formula";
  }
  const double size = std::max({-lower, upper, 1e-300});
  const int digits = std::clamp(
      3 + static_cast<int>(std::log10(size / std::max(upper - lower, 1e-17 * size))), 3, 17);
  const double unit = std::pow(
      10., std::floor(std::log10(size)) + 1 - digits);  // so that both bounds are rounded outwards
  return "guaranteed: " + to_text(lower - unit / 2, digits) + " <= " + goal.name +
         " <= " + to_text(upper + unit / 2, digits);
}

std::string unfinished_answer_lines(const Level& level) {
  std::string lines;
  for (GoalValue goal : level.goals) {
    if (!level.checked && !goal.error_bar) {
      goal.error_bar =
          std::max(std::abs(goal.enriched - goal.value),
                   level.digits ? std::abs(goal.enriched) * std::pow(10., -*level.digits) : 0);
    }
    lines += "unfinished: " + goal.name + " = " + answer_for(goal, level) +
             (level.checked ? "\n" : " (an estimate that has not been checked)\n");
  }
  return lines;
}

std::string answer_lines(const Level& level) {
  int width = 0;
  for (const GoalValue& goal : level.goals) {
    width = std::max(width, static_cast<int>(count_characters(goal.name)));
  }
  std::string lines;
  for (const GoalValue& goal : level.goals) {
    lines += pad(goal.name, -width) + " = " + answer_for(goal, level) + "\n";
  }
  for (const GoalValue& goal : level.goals) {
    if (goal.lower) lines += guarantee_for(goal) + "\n";
  }
  return lines;
}

}  // namespace pudwr::app
