// The adjoint cannot reveal that the computed eigenvalue is the wrong one: that it has another
// index than was asked for, or is not the nearest to the target. This is ruled out once each
// neighbouring eigenvalue has an error smaller than its distance from the computed one. Until then,
// the mesh is refined for those neighbours too.
#include "dwr/checks/eigenvalue_index.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/checks/checks.hpp"
#include "fem/statement/eigenvalue.hpp"

namespace pudwr::detail {
namespace {

/// A mode counts as resolved if the base space misses at most this fraction of its energy. Accuracy
/// falls gradually with the wave number, so no true mode can be missing between resolved ones.
constexpr double largest_unresolved_fraction = 0.03;

struct GoalDependence {
  double slope = 0;  // |dJ / d(eigenvalue)|
  bool uses_mode = false;
};

GoalDependence dependence_of(StationaryLevel& level, const Eigenproblem& problem,
                             std::size_t goal) {
  const PrimalAdjointPair& enriched = level.solution.enriched;
  Vector derivative = level.problem.goal_derivative(level.problem.goals().only(goal), enriched);
  const int imaginary = problem.nearest ? problem.nearest->imaginary_parts[problem.component] : -1;
  double slope = 0;
  for (const int c : {problem.component, imaginary}) {
    if (c < 0) continue;
    slope = std::hypot(slope, std::exchange(derivative[enriched.space->global_unknown(c)], 0));
  }
  return {slope, max_norm(derivative) > 0};
}

/// Makes the refinement also target the neighbouring modes that could still swap places with the
/// wanted one. Returns each cell's contribution to their errors. `weight` is the change of the
/// combined goal per unit change of the eigenvalue.
Vector steer_by_open_modes(StationaryLevel& level, const std::vector<EstimatedMode>& modes,
                           const IndexMargin& margin, double weight) {
  Vector all(level.grid.forest->cell_count());
  for (const std::size_t position : margin.open) {
    add_scaled(all, weight, modes[position].base_errors);
    double& known = level.index_watch->weights_of_open_modes[position];
    known = std::max(known, std::abs(level.factor_in_range) * weight);
  }
  return all;
}

}  // namespace

IndexMargin margin_of_index(const std::vector<EstimatedMode>& modes, int index,
                            std::optional<std::complex<double>> target) {
  if (modes.empty()) return {.is_resolved = false};
  const auto distance = [&](const EstimatedMode& mode) {
    return target ? std::abs(mode.eigenvalue - *target) : std::abs(mode.index - index);
  };
  const EstimatedMode& own = *std::ranges::min_element(modes, {}, distance);
  IndexMargin margin;
  for (std::size_t i = 0; i < modes.size(); ++i) {
    const EstimatedMode& other = modes[i];
    const bool is_resolved = other.unresolved_fraction <= largest_unresolved_fraction;
    const double gap = std::abs(other.eigenvalue - own.eigenvalue);
    const double errors = other.error + own.error;
    const bool may_mix = &other != &own && gap < errors;
    // Two complex conjugate eigenvalues are equally near to a real target. One is chosen by
    // convention, so the other does not compete with it.
    const bool is_conjugate =
        gap > errors &&
        std::abs(std::conj(other.eigenvalue) - own.eigenvalue) < clustered_eigenvalues * gap;
    double change = 0;
    if (&other != &own && !target) {
      change = std::max(0., other.error - gap);
    } else if (&other != &own && !is_conjugate && distance(other) - distance(own) < errors) {
      change = gap + other.error;
    }
    margin.is_resolved = margin.is_resolved && is_resolved;
    margin.modes_may_mix = margin.modes_may_mix || may_mix;
    margin.possible_change = std::max(margin.possible_change, change);
    if (!is_resolved || may_mix || change > 0) margin.open.push_back(i);
  }
  return margin;
}

void check_eigenvalue_index(const StationaryInspection& inspection, Findings& findings) {
  StationaryLevel& level = inspection.level;
  const bool decides = inspection.reference_grid != nullptr || level.record.plan.decides;
  if (!level.equation.eigenproblem || !(decides || level.index_watch->was_open)) return;
  const Eigenproblem& problem = *level.equation.eigenproblem;
  std::vector<EstimatedMode>& modes = level.index_watch->neighbours;
  if (!level.index_watch->has_neighbours) {
    modes = estimate_neighbouring_modes(level.formulation(), level.equation, level.solution);
    level.index_watch->has_neighbours = true;
  }
  const IndexMargin margin =
      margin_of_index(modes, problem.index,
                      problem.nearest ? std::optional(problem.nearest->target) : std::nullopt);
  if (margin.is_resolved && margin.open.empty()) return;

  double largest = 0;
  for (const EstimatedMode& mode : modes) largest = std::max(largest, std::abs(mode.eigenvalue));
  Finding finding{Finding::Kind::discretisation};
  double weight = 0;
  bool has_bar = margin.is_resolved;
  for (std::size_t i = 0; i < level.record.goals.size(); ++i) {
    const auto [slope, uses_mode] = dependence_of(level, problem, i);
    finding.by_goal.push_back(slope * margin.possible_change);
    // If a goal depends on the eigenfunction, the eigenvalues are assumed to need the same relative
    // accuracy as that goal.
    weight += std::abs(level.solution.goal.factors()[i]) *
              (slope + (uses_mode && largest > 0 ? level.record.scales[i].size() / largest : 0));
    has_bar = has_bar && !(uses_mode && (margin.modes_may_mix || margin.possible_change > 0));
  }
  finding.by_cell = steer_by_open_modes(level, modes, margin, weight);
  findings.add(std::move(finding));
  if (has_bar) return;
  findings.add({.kind = Finding::Kind::no_bar,
                .words = "there is no bar, since the mesh does not resolve the neighbouring modes "
                         "well enough to tell which eigenvalue this is"});
}

}  // namespace pudwr::detail
