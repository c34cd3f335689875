#include "apps/report/report.hpp"

#include "apps/output/answer.hpp"
#include "apps/output/columns.hpp"
#include "apps/output/table.hpp"
#include "apps/report/figures.hpp"
#include "apps/report/page.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

std::string answer_section(const RunRecord& run) {
  const Level& last = run.levels.back();
  std::string html = element("h1", run.file.name);
  for (const GoalValue& goal : last.goals) {
    html += element("p", goal.name + " = " + answer_for(goal, last, "±"), "goal");
    if (goal.lower) html += element("p", guarantee_for(goal) + " (up to round-off).");
    if (goal.reference) {
      html += element("p", "The file's reference is " + to_text(*goal.reference, 15) + ".", "note");
    }
  }
  const bool is_short = run.status == Status::failed ||
                        (run.status == Status::limit_reached && run.file.asks_accuracy());
  html += element("p", verdict_on(run) + " Error bars are estimates.", is_short ? "warning" : "");
  for (const std::vector<std::string>& warnings : {last.warnings, run.file.warnings}) {
    for (const std::string& warning : warnings) {
      html += element("p", "Warning: " + warning + ".", "warning");
    }
  }
  return html;
}

std::string digits_figures(const std::vector<Level>& levels) {
  return figure(digits_figure(levels),
                "The digits of the least accurate goal on each level. They are an estimate until "
                "a level is checked, as the last always is.") +
         figure(hp_error_figure(levels),
                "Splitting cells at singularities and raising the degree elsewhere makes the error "
                "fall exponentially, which here is a straight line. Only checked levels have "
                "a bar, and the error should lie below it.");
}

std::string tolerance_figures(const std::vector<Level>& levels, int degree) {
  return figure(error_bar_figure(levels),
                "The answer on each level is the goal at the enriched solution, which has the "
                "higher degree. Its error should stay below the dashed bar.") +
         figure(goal_error_figure(levels, degree),
                "The error of the solution of lower degree, which steers the refinement. On good "
                "meshes it falls like the dotted line; a dip is a change of sign.");
}

std::string convergence_section(const RunRecord& run) {
  return "<h2>Convergence</h2><div class='grid'>" +
         (run.file.options.digits ? digits_figures(run.levels)
                                  : tolerance_figures(run.levels, run.file.options.degree)) +
         "</div>";
}

std::string estimator_section(const RunRecord& run) {
  const Options& options = run.file.options;
  std::string html = "<h2>The estimator</h2><div class='grid'>";
  html += figure(options.digits ? against_cube_root(estimator_figure(run.levels, 0))
                                : estimator_figure(run.levels, options.degree),
                 "η estimates the error of the solution of lower degree. It is the sum of η_h from "
                 "the mesh, η_k from stopping Newton's method, η_R from nonlinearity and η_D from "
                 "the Dirichlet data. η_h should be the largest; parts that vanish are left out.");
  const Plot effectivity = effectivity_figure(run.levels);
  html +=
      figure(options.digits ? against_cube_root(effectivity) : effectivity,
             std::string(run.levels.back().error
                             ? "I_eff is the estimate over the true error, so 1 is perfect; the "
                               "others take only η_h, or its primal or adjoint half. "
                             : "Near 1, these say that the mesh causes the error, and that "
                               "the primal and the adjoint residual agree on it. ") +
                 "Saturation is the share of the error that the enriched solution keeps; the "
                 "smaller, the better η is.");
  html += "</div>";
  for (const GoalValue& goal : run.levels.back().goals) {
    if (!options.digits && !bound_on(goal).empty()) {
      html += element("p", goal.name + ": " + bound_on(goal) + ".", "note");
    }
  }
  return html;
}

std::string table_section(const std::vector<Level>& levels) {
  std::string html = "<h2>Table</h2><div class='scroll'><table><tr>";
  for (const Column& column : all_columns(levels.front())) html += element("th", column.name);
  for (const Level& level : levels) {
    html += "</tr>\n<tr>";
    for (const Column& column : all_columns(level)) {
      const bool is_goal = column.name.ends_with(".value") || column.name.ends_with(".enriched");
      const int goal_digits = level.digits ? 15 : 10;
      html += element("td", !column.value || column.is_count
                                ? exact_text(column)
                                : to_text(*column.value, is_goal ? goal_digits : 3));
    }
  }
  return html + "</tr></table></div>";
}

}  // namespace

std::string report_html(const RunRecord& run, const std::string& album,
                        const std::string& details) {
  // The sections start with the answer, and go on to how it was computed.
  std::string body = answer_section(run);
  body += solution_pictures();
  body += details;
  if (run.file.search) return page(run.file.name, body + problem_section(run.file), album);
  body += convergence_section(run);
  body += "<h2>Level by level</h2>" + level_pictures();
  body += estimator_section(run);
  body += table_section(run.levels);
  body += problem_section(run.file);
  return page(run.file.name, body, album);
}

}  // namespace pudwr::app
