#include "dwr/level/findings.hpp"

#include <algorithm>
#include <cmath>

namespace pudwr::detail {
namespace {

bool counts_as(const Finding& finding, Finding::Kind kind) {
  return finding.kind == kind ||
         (kind == Finding::Kind::quadrature &&
          (finding.kind == Finding::Kind::no_bar || finding.kind == Finding::Kind::open_choice));
}

}  // namespace

bool Findings::has(Finding::Kind kind) const {
  return std::ranges::count(all, kind, &Finding::kind) > 0;
}

GoalErrors Findings::of_goal(std::size_t goal) const {
  GoalErrors errors;
  for (const Finding& finding : all) {
    const double error = finding.by_goal.empty() ? 0 : finding.by_goal[goal];
    if (counts_as(finding, Finding::Kind::quadrature)) errors.quadrature += error;
    if (finding.kind == Finding::Kind::regularisation) errors.quadrature += error;
    if (finding.kind == Finding::Kind::discretisation) errors.discretisation += error;
    if (finding.kind == Finding::Kind::round_off) errors.round_off += error;
    if (finding.kind == Finding::Kind::no_bar) errors.discretisation = HUGE_VAL;
  }
  return errors;
}

double Findings::combined(Finding::Kind kind) const {
  double sum = 0;
  for (const Finding& finding : all) sum += counts_as(finding, kind) ? finding.combined : 0;
  return sum;
}

Vector Findings::by_cell(Finding::Kind kind, std::size_t cell_count) const {
  Vector sums(cell_count);
  for (const Finding& finding : all) {
    if (counts_as(finding, kind)) add_scaled(sums, 1, finding.by_cell);
  }
  return sums;
}

Findings Findings::without_cells() const {
  Findings brief = *this;
  for (Finding& finding : brief.all) finding.by_cell = Vector();
  return brief;
}

}  // namespace pudwr::detail
