#include "apps/report/comparison.hpp"

#include "apps/output/columns.hpp"
#include "apps/output/numbers.hpp"
#include "apps/output/table.hpp"
#include "apps/report/page.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

using LevelQuantity = std::optional<double> (*)(const Level&);

Plot compared(const Comparison& comparison, const std::string& title, LevelQuantity quantity,
              bool against_seconds) {
  Plot plot{.title = title,
            .logarithmic = title != "Effectivity",
            .x_label = against_seconds ? "seconds" : "unknowns"};
  for (const ComparedRun& run : comparison.runs) {
    Series& series = plot.series.emplace_back(Series{run.value});
    for (const Level& level : run.levels) {
      const std::optional<double> value = quantity(level);
      if (value && (plot.logarithmic || *value <= 3)) {
        series.points.push_back(
            {against_seconds ? level.seconds : static_cast<double>(level.dofs), std::abs(*value)});
      }
    }
  }
  return plot;
}

std::string comparison_figures(const Comparison& comparison) {
  const std::array<std::tuple<std::string, LevelQuantity, std::string>, 3> kinds{
      {{"Error", [](const Level& level) { return level.error; },
        "The true error of the solution of lower degree; lower is better. A dip is a change of "
        "sign."},
       {"Estimate", [](const Level& level) { return std::optional(level.eta); },
        "|η|, the estimate of that error."},
       {"Effectivity", [](const Level& level) { return level.I_eff; },
        "The estimate over the error; 1 is perfect. Values above 3 are left out."}}};
  std::string html;
  for (const auto& [title, quantity, caption] : kinds) {
    const Plot plot = compared(comparison, title, quantity, false);
    if (std::ranges::all_of(plot.series,
                            [](const Series& series) { return series.points.empty(); })) {
      html += element("p", title + " needs a [reference] for each goal.", "note");
      continue;
    }
    html += "<div class='grid'>" + figure(plot, caption) +
            figure(compared(comparison, title, quantity, true),
                   "The same against the seconds since the run began, checks included.") +
            "</div>";
  }
  return html;
}

}  // namespace

std::string comparison_csv(const Comparison& comparison) {
  std::vector<std::string> names;  // runs may differ in the last columns
  for (const ComparedRun& run : comparison.runs) {
    for (const Column& column :
         run.levels.empty() ? std::vector<Column>() : all_columns(run.levels[0])) {
      if (std::ranges::count(names, column.name) == 0) names.push_back(column.name);
    }
  }
  // The first column gets the suffix ".asked" if levels.csv has a column of the same name, such as
  // `degree`.
  std::string csv =
      comparison.key + (std::ranges::count(names, comparison.key) > 0 ? ".asked" : "");
  for (const std::string& name : names) csv += "," + csv_field(name);
  for (const ComparedRun& run : comparison.runs) {
    for (const Level& level : run.levels) {
      const std::vector<Column> columns = all_columns(level);
      csv += "\n" + csv_field(run.value);
      for (const std::string& name : names) {
        const auto column = std::ranges::find(columns, name, &Column::name);
        csv += "," + (column == columns.end() ? "" : exact_text(*column));
      }
    }
  }
  return csv + "\n";
}

std::vector<std::string> comparison_row(const Comparison& comparison, const ComparedRun* run) {
  if (run == nullptr) {
    return {comparison.key, "levels", "dofs", "eta", "error", "I_eff", "seconds", "answer"};
  }
  if (run->levels.empty()) return {run->value, "0", "-", "-", "-", "-", "-", "none"};
  const Level& last = run->levels.back();
  std::vector<std::string> answers;
  for (const GoalValue& goal : last.goals) {
    answers.push_back(goal.name + " = " + answer_for(goal, last));
  }
  return {run->value,
          std::to_string(last.level),
          std::to_string(last.dofs),
          scientific(last.eta),
          last.error ? scientific(*last.error) : "-",
          last.I_eff ? fixed(*last.I_eff, 3) : "-",
          fixed(last.seconds, 2),
          join(answers, "; ")};
}

std::string comparison_html(const Comparison& comparison) {
  const ProblemFile& file = comparison.runs[0].file;
  std::string html = element("h1", file.name + ", compared by " + comparison.key) +
                     element("p", "The last level of each run. Error bars are estimates.") +
                     "<div class='scroll'><table class='answers'><tr>";
  for (const std::string& title : comparison_row(comparison, nullptr)) html += element("th", title);
  std::string remarks;
  for (const ComparedRun& run : comparison.runs) {
    html += "</tr>\n<tr>";
    for (const std::string& cell : comparison_row(comparison, &run)) html += element("td", cell);
    remarks += element("p", run.value + ": " + run.verdict, "note");
  }
  return page(file.name,
              html + "</tr></table></div>" + remarks + comparison_figures(comparison) +
                  problem_section(file),
              "");
}

}  // namespace pudwr::app
