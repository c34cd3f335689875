#include "apps/report/history.hpp"

#include "apps/report/page.hpp"

namespace pudwr::app {
namespace {

Plot over_time(const std::string& title, const std::vector<Moment>& history, const auto& value_of) {
  constexpr std::size_t most_points = 1000;
  Series series;
  const std::size_t stride = history.size() / most_points + 1;
  for (std::size_t i = (history.size() - 1) % stride; i < history.size(); i += stride) {
    series.points.push_back({history[i].time, value_of(history[i])});
  }
  return {.title = title,
          .series = {series},
          .logarithmic = false,
          .x_label = "t",
          .logarithmic_x = false};
}

}  // namespace

std::string time_section(const Computation& computation) {
  const std::vector<Moment>& history = computation.history();
  if (history.empty()) return "";
  std::string html =
      "<h2>Over time</h2><p class='controls'><input id='instant' type='range' min='0' "
      "aria-label='time'>"
      "<span id='clock'></span></p><div id='frames' class='grid'></div><div class='grid'>";
  const std::vector<GoalValue>& goals = computation.levels().back().goals;
  for (std::size_t i = 0; i < goals.size(); ++i) {
    html += figure(
        over_time(goals[i].name, history, [&](const Moment& moment) { return moment.values[i]; }),
        "What this goal measures, at the end of each step. Only the answer above has a bar.");
  }
  Plot steps =
      over_time("Length of the steps", history, [](const Moment& moment) { return moment.step; });
  steps.logarithmic = true;
  const Plot unknowns = over_time("Unknowns in space", history, [](const Moment& moment) {
    return static_cast<double>(moment.dofs);
  });
  return html + figure(steps, "Steps are short where an error in time would reach the goals.") +
         figure(unknowns, "The mesh changes in time where that saves work.") + "</div>";
}

}  // namespace pudwr::app
