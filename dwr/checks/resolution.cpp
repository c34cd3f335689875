// The checks that withhold the error bar while the grid fails to resolve something. The estimator
// linearises at the computed solution, so it cannot detect that the base and the enriched solution
// are wrong in the same way.
#include "dwr/analysis/margins.hpp"
#include "dwr/analysis/missed_data.hpp"
#include "dwr/analysis/peaks.hpp"
#include "dwr/analysis/poles.hpp"
#include "dwr/checks/checks.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

Finding no_bar_since(const std::string& reason) {
  return {.kind = Finding::Kind::no_bar, .words = "there is no bar, since " + reason};
}

std::string contact_missed_at(Point place) {
  return "a constraint is violated near " + to_text(place) +
         ", on a spot that the mesh does not resolve yet";
}

std::string data_missed_at(Point place) {
  return "the data have a feature near " + to_text(place) + " that the mesh does not resolve yet";
}

/// Withholds the error bar, and gives each of these cells an error as large as the goals
/// themselves, so that the cells are refined.
Finding no_bar_because_of(const std::vector<Index>& cells, const StationaryLevel& level,
                          const std::string& reason) {
  const LevelSolution& solution = level.solution;
  const Vector values = level.problem.goals().values(solution.enriched.functionals);
  double error = sum_of(solution.estimate.indicators);
  for (std::size_t i = 0; i < values.size(); ++i) {
    error += std::abs(solution.goal.factors()[i] * values[i]);
  }
  Finding finding = no_bar_since(reason);
  finding.by_cell.resize(solution.estimate.indicators.size());
  for (const Index cell : cells) finding.by_cell[cell] += error > 0 ? error : 1;
  finding.combined = sum_of(finding.by_cell);
  return finding;
}

}  // namespace

void check_missed_contact(const StationaryInspection& inspection, Findings& findings) {
  for (const Violation& violation : inspection.record().violations) {
    if (!violation.has_missed_contact()) continue;
    std::vector<Index> cells;
    for (const Location& at : locate(*inspection.level.grid.forest, violation.missed_place)) {
      cells.push_back(at.cell);
    }
    findings.add(
        no_bar_because_of(cells, inspection.level, contact_missed_at(violation.missed_place)));
  }
}

void check_missed_contact(const TransientInspection& inspection, Findings& findings) {
  for (const Violation& violation : inspection.record().violations) {
    if (!violation.has_missed_contact()) continue;
    findings.add(no_bar_since(contact_missed_at(violation.missed_place)));
  }
}

void check_fronts(const TransientInspection& inspection, Findings& findings) {
  if (const std::optional<double> time = inspection.level.estimate.unresolved_from) {
    findings.add(no_bar_since("from t = " + to_text(*time, 3) +
                              " on, the mesh does not resolve a field that reacts nonlinearly. It "
                              "may ignite, or a front may run, otherwise than computed"));
  }
}

void check_growth(const TransientInspection& inspection, Findings& findings) {
  if (inspection.reference_grid == nullptr || findings.has(Finding::Kind::no_bar)) return;
  const Instability& growth = inspection.level.find_growth();
  if (growth.rate == 0) return;
  findings.add(no_bar_since("a disturbance can grow like exp(" + to_text(growth.rate, 2) +
                            " t) from t = " + to_text(growth.time, 3) + " on" +
                            (growth.is_seeded_by_round_off
                                 ? ", where the solution is at rest. So rounding errors decide "
                                   "what follows; give the disturbance that you mean"
                                 : ", and the steps are still too long to follow it")));
}

void check_poles(const StationaryInspection& inspection, Findings& findings) {
  const StationaryLevel& level = inspection.level;
  const std::vector<Index> cells = level.pole_crossings();
  if (!cells.empty()) {
    findings.add(no_bar_because_of(cells, level, pole_in(*level.grid.forest, cells[0])));
  }
}

void check_poles(const TransientInspection& inspection, Findings& findings) {
  const std::string& pole = inspection.level.estimate.pole;
  if (!pole.empty()) findings.add(no_bar_since(pole));
}

void check_missed_data(const StationaryInspection& inspection, Findings& findings) {
  const StationaryLevel& level = inspection.level;
  const int gauss_points = level.formulation().settings.gauss_points;
  const bool makes_choice = level.formulation().statement.are_constraints_imposed ||
                            Margins(level.problem, gauss_points).are_needed();
  // On a large mesh the search costs a third of the level. So `run` makes it only if the level may
  // meet a tolerance, or if the goal makes a choice.
  constexpr Index large_mesh = 20'000;
  const Options& options = level.options();
  const bool may_end_accurate =
      options.digits || (options.tolerance > 0 && level.record.plan.decides);
  if (level.record.cells > large_mesh && !may_end_accurate && !makes_choice &&
      !has_maximum(level.problem.goals())) {
    return;
  }
  const std::vector<Index> cells =
      cells_with_data_to_resolve(level.problem, level.equation, makes_choice, gauss_points);
  if (cells.empty()) return;
  const Forest& forest = *level.grid.forest;
  findings.add(no_bar_because_of(
      cells, level, data_missed_at(forest.map(forest.leaf(cells[0]), {0.5, 0.5}).position)));
}

void check_missed_data(const TransientInspection& inspection, Findings& findings) {
  if (const std::optional<Point> place = inspection.level.estimate.missed_data) {
    findings.add(no_bar_since(data_missed_at(*place)));
  }
}

}  // namespace pudwr::detail
