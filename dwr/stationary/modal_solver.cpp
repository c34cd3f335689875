#include "dwr/stationary/modal_solver.hpp"

#include <algorithm>

#include "dwr/checks/checks.hpp"
#include "dwr/level/goal_comparison.hpp"
#include "fem/statement/eigenvalue.hpp"

namespace pudwr::detail {
namespace {

/// The weight with which one mode's combined goal enters the combined goal of all modes.
double factor_of_mode(const CombinedGoal& of_all, std::size_t position, const CombinedGoal& own) {
  const Vector& factors = own.factors();
  const double square = dot_product(factors, factors);
  const ConstView part = ConstView(of_all.factors()).subspan(position * factors.size());
  return square > 0 ? dot_product(factors, part) / square : 0;
}

void add_estimate(Estimate& sum, double factor, const Estimate& part) {
  for (const auto term : {&Estimate::eta_primal, &Estimate::eta_adjoint, &Estimate::eta_k,
                          &Estimate::eta_R, &Estimate::eta_D, &Estimate::identity_defect}) {
    sum.*term += factor * part.*term;
  }
  for (const auto cells : {&Estimate::indicators, &Estimate::eta_D_by_cell}) {
    (sum.*cells).resize((part.*cells).size());
    add_scaled(sum.*cells, std::abs(factor), part.*cells);
  }
}

/// Merges the records and estimates of the modes into those of `whole`.
void merge_modes(StationaryLevel& whole, const std::vector<Goal>& goals, Records earlier) {
  std::vector<GoalScale> scales;
  Vector values;
  Vector enriched;
  for (const auto& mode : whole.modes) {
    std::ranges::copy(mode->record.scales, std::back_inserter(scales));
    for (const GoalValue& goal : mode->record.goals) {
      values.push_back(goal.value);
      enriched.push_back(goal.enriched);
    }
  }
  const StationaryLevel& highest = *whole.modes.back();
  const GoalComparison comparison(goals, whole.options(), earlier, scales, enriched,
                                  static_cast<double>(highest.record.enriched_dofs));
  add_scaled(enriched, -1, values);
  LevelSolution& solution = whole.solution;
  solution = {
      highest.solution.base, highest.solution.enriched, comparison.combine(enriched, values), {}};
  for (std::size_t i = 0; i < whole.modes.size(); ++i) {
    StationaryLevel& mode = *whole.modes[i];
    mode.factor_in_range = factor_of_mode(solution.goal, i, mode.solution.goal);
    add_estimate(solution.estimate, mode.factor_in_range, mode.solution.estimate);
  }
  whole.record = comparison.record_of(solution, values);
  auto merged = whole.record.goals.begin();
  for (const auto& mode : whole.modes) {
    for (const GoalValue& goal : mode->record.goals) (merged++)->place = goal.place;
  }
  note_cells_and_size(whole, whole.record);

  // From here on, `solution` is that of the highest mode. Its goal and adjoints are scaled by that
  // mode's weight in the combined goal of all modes.
  const double factor = highest.factor_in_range;
  solution.goal = {multiplied(factor, highest.solution.goal.factors()), {}};
  solution.base.z = multiplied(factor, solution.base.z);
  solution.enriched.z = multiplied(factor, solution.enriched.z);
}

}  // namespace

ModalSolver::ModalSolver(const Formulation& formulation) {
  if (formulation.options().combined_error) {
    throw InputError("combined_error is for one eigenvalue, and not for a range of them");
  }
  const Statement& statement = formulation.statement;
  for (const int number : mode_numbers(statement)) {
    modes_.emplace_back(number, formulation.options());
    for (Goal goal : formulation.model.goals) {
      goal.name = goal_name_for_mode(goal.name, number);
      const auto reference = statement.references_of_modes.find(goal.name);
      if (reference != statement.references_of_modes.end()) goal.reference = reference->second;
      goals_.push_back(goal);
    }
  }
}

std::unique_ptr<StationaryLevel> ModalSolver::solve(const StationaryGrid& planned,
                                                    const LevelResult* /*previous*/,
                                                    Records earlier) {
  const Statement& statement = planned.formulation->statement;
  const auto block = std::make_shared<ModeBlock>(ModeBlock{
      real_index(statement, modes_.front().number), real_index(statement, modes_.back().number)});
  std::vector<std::unique_ptr<StationaryLevel>> levels(modes_.size());
  StationaryGrid grid = planned;
  // The highest mode is solved first, since the grid's initial guess belongs to it and it may need
  // a finer mesh.
  for (std::size_t i = modes_.size(); i-- > 0;) {
    ModeHistory& mode = modes_[i];
    Formulation formulation = *grid.formulation;
    if (auto& problem = formulation.model.equation.eigenproblem) {
      problem->index = real_index(statement, mode.number);
      problem->block = block;
    }
    const bool has_same_mesh =
        mode.result && mode.result->formulation->model.mesh == formulation.model.mesh;
    grid.formulation = std::make_shared<Formulation>(std::move(formulation));
    if (!earlier.empty()) mode.records.back().guidance = earlier.back().guidance;
    levels[i] = mode.solver.solve(grid, has_same_mesh ? &*mode.result : nullptr, mode.records);
    if (levels[i]->grid.forest != levels.back()->grid.forest) {
      throw ComputationError("mode " + std::to_string(mode.number) + " needs a finer first mesh");
    }
    levels[i]->index_watch = levels.back()->index_watch;
    grid = levels[i]->grid;
    grid.guess.reset();
  }
  StationaryLevel& highest = *levels.back();
  auto whole = std::make_unique<StationaryLevel>(highest.grid, highest.problem.goals());
  whole->index_watch = highest.index_watch;
  whole->modes = std::move(levels);
  merge_modes(*whole, goals_, earlier);
  return whole;
}

void ModalSolver::complete(StationaryLevel& level) {
  for (std::size_t i = 0; i < modes_.size(); ++i) modes_[i].solver.complete(*level.modes[i]);
}

LevelResult ModalSolver::finish(StationaryLevel& level) {
  if (const auto& problem = level.equation.eigenproblem) problem->block->by_forest_and_size.clear();
  LevelResult result{level.grid.formulation, std::move(level.solution)};
  for (std::size_t i = 0; i < modes_.size(); ++i) {
    ModeHistory& mode = modes_[i];
    StationaryLevel& own = *level.modes[i];
    result.frames.push_back({1. * mode.number, own.solution.enriched.u, own.solution.enriched.space,
                             level.grid.formulation});
    mode.records.push_back(own.record);
    mode.result = mode.solver.finish(own);
  }
  return result;
}

void check_each_mode(const Inspection<StationaryLevel>& inspection, Findings& findings) {
  StationaryLevel& whole = inspection.level;
  std::size_t first_goal = 0;
  for (const auto& mode : whole.modes) {
    mode->record.plan = whole.record.plan;
    Findings own{.had_reference_solve = findings.had_reference_solve};
    for (const Check<StationaryLevel> check : stationary_checks) {
      check({*mode, inspection.reference_grid}, own);
    }
    for (Finding& finding : own.all) {
      const bool is_repeated = !finding.words.empty() &&
                               std::ranges::count(findings.all, finding.words, &Finding::words) > 0;
      if (is_repeated) continue;
      finding.by_goal.insert(finding.by_goal.begin(), first_goal, 0);
      finding.by_goal.resize(whole.record.goals.size());
      finding.combined *= std::abs(mode->factor_in_range);
      finding.by_cell = multiplied(std::abs(mode->factor_in_range), finding.by_cell);
      findings.add(std::move(finding));
    }
    findings.changes.resize(first_goal);
    std::ranges::copy(own.changes, std::back_inserter(findings.changes));
    first_goal += mode->record.goals.size();
  }
}

}  // namespace pudwr::detail
