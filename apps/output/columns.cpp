#include "apps/output/columns.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>

#include "pudwr/text.hpp"

namespace pudwr::app {

std::vector<Column> estimator_columns(const Level& level) {
  const auto count = [](const char* name, std::int64_t value) {
    return Column{name, static_cast<double>(value), true};
  };
  return {count("level", level.level),
          count("cells", level.cells),
          count("dofs", level.dofs),
          count("enriched_dofs", level.enriched_dofs),
          {"eta", level.eta},
          {"eta_h", level.eta_h},
          {"eta_primal", level.eta_primal},
          {"eta_adjoint", level.eta_adjoint},
          {"eta_k", level.eta_k},
          {"eta_R", level.eta_R},
          {"eta_D", level.eta_D},
          {"identity_defect", level.identity_defect},
          {"error", level.error},
          {"I_eff", level.I_eff},
          {"I_eff_gamma", level.I_eff_gamma},
          {"I_eff_primal", level.I_eff_primal},
          {"I_eff_adjoint", level.I_eff_adjoint},
          {"saturation", level.saturation},
          count("newton_steps", level.newton_steps),
          count("enriched_newton_steps", level.enriched_newton_steps),
          {"seconds", level.seconds}};
}

std::vector<Column> later_columns(const Level& level) {
  std::vector<Column> columns{{"checked", level.checked ? 1 : 0, true},
                              {"degree", level.degree, true},
                              {"digits", level.digits}};
  if (level.steps == 0) return columns;
  columns.insert(columns.end(), {{"steps", static_cast<double>(level.steps), true},
                                 {"eta_space", level.eta_space},
                                 {"eta_time", level.eta_time}});
  return columns;
}

std::vector<Column> all_columns(const Level& level) {
  std::vector<Column> columns = estimator_columns(level);
  for (const GoalValue& goal : level.goals) {
    columns.push_back({goal.name + ".value", goal.value});
    columns.push_back({goal.name + ".enriched", goal.enriched});
    columns.push_back({goal.name + ".error_bar", goal.error_bar});
  }
  for (const Column& column : later_columns(level)) columns.push_back(column);
  for (const GoalValue& goal : level.goals) {
    if (goal.lower) {
      columns.insert(columns.end(),
                     {{goal.name + ".lower", goal.lower}, {goal.name + ".upper", goal.upper}});
    }
  }
  return columns;
}

std::string exact_text(const Column& column) {
  if (!column.value || !std::isfinite(*column.value)) return "";
  return column.is_count ? std::to_string(std::llround(*column.value))
                         : to_exact_text(*column.value);
}

std::string history_csv(const std::vector<Moment>& history, const Level& level) {
  std::string csv = "t";
  for (const GoalValue& goal : level.goals) {
    csv += "," + csv_field(goal.name == "t" ? "t.value" : goal.name);
  }
  for (const Moment& moment : history) {
    csv += "\n" + to_exact_text(moment.time);
    for (const double value : moment.values) csv += "," + exact_text({"", value});
  }
  return csv + "\n";
}

std::string profile_csv(const drawing::Profile& profile) {
  std::string csv = "s,x,y";
  for (const std::string& name : profile.components) {
    csv += "," + csv_field(name == "s" || name == "x" || name == "y" ? name + ".value" : name);
  }
  for (const auto& [distance, point, values] : profile.samples) {
    csv += "\n" + to_exact_text(distance) + "," + to_exact_text(point.x) + "," +
           to_exact_text(point.y);
    for (const double value : values) csv += "," + exact_text({"", value});
  }
  return csv + "\n";
}

std::string profile_file(const std::string& name) { return "profile-" + name + ".csv"; }

bool is_profile_file(const std::string& file) {
  constexpr std::size_t most_bytes = 120;
  const auto is_plain = [](unsigned char byte) {
    return byte >= 0x80 || std::isalnum(byte) != 0 || byte == '_' || byte == '-';
  };
  return file.starts_with("profile-") && file.ends_with(".csv") && file.size() <= most_bytes &&
         std::all_of(file.begin(), file.end() - 4, is_plain);
}

std::string levels_csv(const std::vector<Level>& levels) {
  std::vector<std::string> fields;
  for (const Column& column : all_columns(levels.front())) {
    fields.push_back(csv_field(column.name));
  }
  std::string csv = join(fields, ",") + "\n";
  for (const Level& level : levels) {
    fields.clear();
    for (const Column& column : all_columns(level)) fields.push_back(exact_text(column));
    csv += join(fields, ",") + "\n";
  }
  return csv;
}

}  // namespace pudwr::app
