// The checks on tabulated data.
#include "dwr/analysis/table_readings.hpp"
#include "dwr/checks/checks.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

/// Adds the error of dropping rows from the tables. It counts as round-off, since it is a fixed
/// relative change of the data that no refinement reduces.
void add_deviation(const Formulation& formulation, const LevelRecord& record, Findings& findings) {
  if (formulation.deviation_of_tables == 0) return;
  Finding deviation{Finding::Kind::round_off};
  for (const GoalScale& scale : record.scales) {
    deviation.by_goal.push_back(formulation.deviation_of_tables * scale.size());
  }
  findings.add(std::move(deviation));
}

void add_readings(const TableReadings& readings, Findings& findings) {
  for (const std::string& words : readings.warnings()) {
    findings.add({.kind = Finding::Kind::warning, .words = words});
  }
  try {
    readings.require_rows_in_use();
  } catch (const InputError&) {
    findings.add({.kind = Finding::Kind::mistake, .error = std::current_exception()});
  }
}

void read_frame(TransientLevel& level, const Frame& frame, TableReadings& readings) {
  const std::vector<TimeWindow>& windows = level.windows.list();
  const auto& forest = frame.space->shared_forest();
  TimedProblem& timed = *level.windows.problem_on(
      std::ranges::find(windows, forest, &TimeWindow::forest) - windows.begin());
  const Space clock(forest, {{0}, {0}});
  const Vector instant{frame.time, 0};
  readings.add_fields(
      frame.formulation->model, timed.integrator(),
      {{Role::unknown, frame.space.get(), frame.u}, {Role::clock, &clock, instant}});
  const auto is_table = [](const SymbolicExpression& node) { return node->op == Op::table; };
  for (const Goal& term : timed.goals().list()) {
    if (std::ranges::none_of(postorder(term.formula), is_table)) continue;
    const double length = level.grid.steps[0].length;
    timed.set_clock({frame.time - length, length}, {1, 0, {}, {}, 0});
    const Copies doubled(*frame.space, 2);
    readings.add_formula(term.formula, timed.goals().stated_functionals(),
                         timed.functionals(*doubled.space(), doubled.pack({frame.u})), frame.time);
  }
}

}  // namespace

void check_tables(const StationaryInspection& inspection, Findings& findings) {
  StationaryLevel& level = inspection.level;
  const Model& model = level.formulation().model;
  add_deviation(level.formulation(), level.record, findings);
  if (!level.record.plan.decides || !TableReadings::has_tables(model)) return;
  TableReadings readings;
  readings.add_fields(model, level.problem.integrator(), level.enriched_arguments());
  const Goals& goals = level.problem.goals();
  for (const Goal& goal : goals.list()) {
    readings.add_formula(goal.formula, goals.stated_functionals(),
                         level.solution.enriched.functionals);
  }
  add_readings(readings, findings);
}

void check_tables(const TransientInspection& inspection, Findings& findings) {
  TransientLevel& level = inspection.level;
  add_deviation(level.formulation(), level.record, findings);
  if (!level.record.plan.decides || !TableReadings::has_tables(level.formulation().model)) return;
  TableReadings readings;
  for (const Frame& frame : level.frames) read_frame(level, frame, readings);
  for (const Goal& goal : level.problem.goals()) {
    readings.add_formula(goal.formula, level.problem.time_operators(), level.enriched.sums(),
                         level.grid.steps.back().at(1));
  }
  add_readings(readings, findings);
}

}  // namespace pudwr::detail
