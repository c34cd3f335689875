#include "apps/report/sweep_report.hpp"

#include <algorithm>
#include <cmath>

#include "apps/output/numbers.hpp"
#include "apps/report/page.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

std::string row_title(const SweepRecord& sweep, const SweepRow& row) {
  return sweep.name + " = " + to_text(row.value, 12);
}

/// Whether sorted values are spread more evenly by their ratios than by their differences.
bool spans_decades(const std::vector<Point>& points) {
  if (points.size() < 3 || points.front().x <= 0) return false;
  const double first = points.front().x;
  const double last = points.back().x;
  return last >= 100 * first && points[points.size() / 2].x < 0.2 * last;
}

Plot goal_curve(const SweepRecord& sweep, std::size_t goal) {
  std::vector<const SweepRow*> rows;
  for (const SweepRow& row : sweep.rows) rows.push_back(&row);
  std::ranges::stable_sort(rows, {}, &SweepRow::value);
  Series curve{.label = "", .colour = 1};
  for (const SweepRow* row : rows) {
    if (!row->has_answer()) continue;
    curve.points.push_back({row->value, row->answers[goal].value});
    curve.bars.push_back(row->answers[goal].error_bar);
  }
  return {.title = sweep.file.reported[goal],
          .series = {curve},
          .logarithmic = false,
          .x_label = sweep.name,
          .logarithmic_x = spans_decades(curve.points)};
}

std::string curves_section(const SweepRecord& sweep) {
  std::string html = "<div class='grid'>";
  for (std::size_t goal = 0; goal < sweep.file.reported.size(); ++goal) {
    const Plot plot = goal_curve(sweep, goal);
    if (plot.series[0].points.empty()) continue;
    html += figure(plot, plot.title + " against " + sweep.name +
                             ". Each dot is a run, with its error bar; a bar too short to see "
                             "looks like one dash. The lines between the dots are only a guide.");
  }
  return html + "</div>";
}

std::string typeset_answer(std::string text) {
  const std::size_t sign = text.find("+-");
  return sign == std::string::npos ? text : text.replace(sign, 2, "±");
}

std::string rows_section(const SweepRecord& sweep) {
  const std::vector<std::string> goals = sweep.file.reported;
  std::string html = "<h2>Values</h2><div class='scroll'><table class='answers'><tr>";
  html += element("th", sweep.name);
  for (const std::string& goal : goals) html += element("th", goal);
  html += "<th>status</th><th>unknowns</th><th>seconds</th>";
  std::string remarks;
  for (const SweepRow& row : sweep.rows) {
    html += "</tr>\n<tr>" + element("td", to_text(row.value, 12));
    for (std::size_t i = 0; i < goals.size(); ++i) {
      html += element("td", row.has_answer() ? typeset_answer(row.answers[i].text) : "");
    }
    html += element("td", row.status());
    html += element("td", row.has_answer() ? std::to_string(row.dofs) : "");
    html += element("td", row.has_answer() ? fixed(row.seconds, 2) : "");
    if (row.outcome != SweepRow::Outcome::tolerance_met) {
      remarks += element("p", row_title(sweep, row) + ": " + row.message, "warning");
    }
    for (const std::string& warning : row.warnings) {
      remarks += element("p", row_title(sweep, row) + ": " + warning + ".", "warning");
    }
  }
  return html + "</tr></table></div>" + remarks;
}

}  // namespace

std::string verdict_on(const SweepRecord& sweep) {
  const Options& options = sweep.file.options;
  const std::string accuracy = options.digits ? std::to_string(*options.digits) +
                                                    (*options.digits == 1 ? " digit" : " digits")
                                              : "the tolerance " + to_text(options.tolerance);
  const std::array<std::string, 4> outcomes{"reached " + accuracy, "stopped at a limit",
                                            "made the problem invalid", "failed"};
  std::vector<std::string> counts;
  for (std::size_t i = 0; i < outcomes.size(); ++i) {
    const auto count =
        std::ranges::count(sweep.rows, static_cast<SweepRow::Outcome>(i), &SweepRow::outcome);
    if (count > 0) counts.push_back(std::to_string(count) + " " + outcomes[i]);
  }
  if (sweep.rows.size() < sweep.planned_rows) {
    counts.push_back(std::to_string(sweep.planned_rows - sweep.rows.size()) + " not run");
  }
  return "Of " + std::to_string(sweep.planned_rows) +
         (sweep.planned_rows == 1 ? " value of " : " values of ") + sweep.name + ", " +
         join(counts) + ".";
}

std::string sweep_report_html(const SweepRecord& sweep, const std::string& album) {
  std::string body = element("h1", sweep.file.name + ", swept over " + sweep.name) +
                     element("p", verdict_on(sweep) + " Error bars are estimates.") +
                     curves_section(sweep) + rows_section(sweep);
  const auto solved = std::find_if(sweep.rows.rbegin(), sweep.rows.rend(),
                                   [](const SweepRow& row) { return row.has_answer(); });
  if (solved != sweep.rows.rend() && !album.empty()) {
    body += element("h2", "The solution for " + row_title(sweep, *solved)) + solution_pictures();
  }
  return page(sweep.file.name, body + problem_section(sweep.file), album);
}

}  // namespace pudwr::app
