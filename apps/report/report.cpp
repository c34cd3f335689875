#include "apps/report/report.hpp"

#include "apps/output/answer.hpp"
#include "apps/output/columns.hpp"
#include "apps/output/numbers.hpp"
#include "apps/reader/adapt_keys.hpp"
#include "apps/reader/bundled.hpp"
#include "apps/report/figures.hpp"
#include "fem/support/escape.hpp"
#include "mesh/text.hpp"

namespace pudwr::app {
namespace {

/// The one way by which text gets into the page.
std::string element(const std::string& tag, const std::string& text,
                    const std::string& css_class = "") {
  return "<" + tag + (css_class.empty() ? "" : " class='" + css_class + "'") + ">" +
         detail::escape_markup(text) + "</" + tag + ">";
}

std::string answer_section(const RunRecord& run) {
  std::string html = element("h1", run.file.name);
  for (const GoalValue& goal : run.levels.back().goals) {
    html += element("p", goal.name + " = " + value_with_bar(goal.enriched, goal.error_bar, "±"),
                    "goal");
    std::string note = bound_on(goal);
    if (goal.reference) {
      note += (note.empty() ? "" : "; ") + ("reference " + detail::to_text(*goal.reference, 12));
    }
    html += element("p", note, "note");
  }
  html += element("p", verdict_on(run) + " Error bars are estimates.",
                  run.status == Status::failed ? "warning" : "");
  for (const std::vector<std::string>& warnings : {run.levels.back().warnings, run.file.warnings}) {
    for (const std::string& warning : warnings) {
      html += element("p", "Warning: " + warning + ".", "warning");
    }
  }
  return html;
}

std::string figure_section(const RunRecord& run) {
  const int degree = run.file.options.degree;
  std::string html = "<h2>Convergence</h2><div class='grid'>";
  for (const Plot& plot : {estimator_figure(run.levels, degree), effectivity_figure(run.levels),
                           goal_error_figure(run.levels, degree), error_bar_figure(run.levels)}) {
    html += "<figure>" + to_svg(plot) + "</figure>";
  }
  return html + "</div>";
}

std::string viewer_section(const std::string& album) {
  if (album.empty()) {
    return "<h2>Levels</h2><p>The coarse mesh is too large to draw here. Open solution.vtu in "
           "ParaView.</p>";
  }
  return "<h2>Levels</h2><p class='controls'><input id='level' type='range' min='0' "
         "aria-label='level'>"
         "<label>field <select id='component'></select></label><span id='status'></span></p>"
         "<div id='panels' class='grid'></div><noscript>These pictures need JavaScript.</noscript>"
         "<p class='note'>Hold Ctrl and scroll, or double-click, to zoom; drag to move; Esc "
         "resets.</p>"
         "<script id='album' type='application/json'>" +
         album + "</script><script>" + std::string(embedded_files().at("viewer.js")) + "</script>";
}

std::string table_section(const std::vector<Level>& levels) {
  std::string html = "<h2>Table</h2><div class='scroll'><table><tr>";
  for (const Column& column : all_columns(levels.front())) html += element("th", column.name);
  for (const Level& level : levels) {
    html += "</tr>\n<tr>";
    for (const Column& column : all_columns(level)) {
      const bool is_goal = column.name.ends_with(".value") || column.name.ends_with(".enriched");
      html += element("td", !column.value || column.is_count
                                ? exact_text(column)
                                : detail::to_text(*column.value, is_goal ? 10 : 3));
    }
  }
  return html + "</tr></table></div>";
}

std::string problem_section(const ProblemFile& file) {
  std::vector<std::string> settings;
  for (const std::string& definition : file.overrides.definitions) {
    settings.push_back("--set " + definition);
  }
  for (const auto& [key, value] : describe_options(file.options)) {
    settings.push_back(option_name(key) + " " + value);
  }
  constexpr std::size_t longest = 200'000;
  const std::string text = file.text.size() <= longest
                               ? file.text
                               : file.text.substr(0, longest) + "\n... (summary.json has the rest)";
  return "<h2>Problem</h2>" + element("pre", text) +
         element("p", "Run by pudwr " PUDWR_VERSION " with " + detail::join(settings, " "), "note");
}

}  // namespace

std::string report_html(const RunRecord& run, const std::string& album) {
  return "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'>"
         "<meta name='viewport' content='width=device-width, initial-scale=1'>" +
         element("title", run.file.name + " - pudwr") + "<style>" +
         std::string(embedded_files().at("style.css")) + "</style></head><body>\n" +
         answer_section(run) + figure_section(run) + viewer_section(album) +
         table_section(run.levels) + problem_section(run.file) + "</body></html>\n";
}

}  // namespace pudwr::app
