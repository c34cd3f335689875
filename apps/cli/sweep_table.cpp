#include "apps/cli/sweep_table.hpp"

#include "apps/output/columns.hpp"
#include "apps/output/numbers.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {

std::string sweep_line(const SweepRecord& sweep, bool with_count) {
  const SweepRow& row = sweep.rows.back();
  const std::string total = std::to_string(sweep.planned_rows);
  const std::string count = "[" +
                            pad(std::to_string(sweep.rows.size()), static_cast<int>(total.size())) +
                            "/" + total + "] ";
  const std::string start =
      (with_count ? count : "") + sweep.name + " = " + to_text(row.value, 12) + ": ";
  if (!row.has_answer()) return start + "no answer\n";
  std::vector<std::string> answers;
  for (const SweepRow::Answer& answer : row.answers) {
    answers.push_back(answer.goal + " = " + answer.text);
  }
  return start + join(answers, "; ") + "\n";
}

std::string sweep_csv_heading(const SweepRecord& sweep) {
  const std::vector<std::string> goals = sweep.file.reported;
  std::vector<std::string> fields{csv_field(sweep.name == "status" ? "status.value" : sweep.name),
                                  "status"};
  for (const std::string& goal : goals) {
    fields.push_back(csv_field(goal + ".enriched"));
    fields.push_back(csv_field(goal + ".error_bar"));
  }
  return join(fields, ",") + "\n";
}

std::string sweep_csv_row(const SweepRecord& sweep) {
  const SweepRow& row = sweep.rows.back();
  std::vector<std::string> fields{to_exact_text(row.value), row.status()};
  for (std::size_t i = 0; i < sweep.file.reported.size(); ++i) {
    fields.push_back(row.has_answer() ? exact_text({"", row.answers[i].value}) : "");
    fields.push_back(row.has_answer() ? exact_text({"", row.answers[i].error_bar}) : "");
  }
  return join(fields, ",") + "\n";
}

}  // namespace pudwr::app
