#include "dwr/level/regularisation_path.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fem/form/traversal.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// The initial regularisation parameter: in general, and for Steklov means (moving averages of
/// non-smooth formulas).
constexpr double first_parameter = 0.01;
constexpr double first_parameter_of_means = 1. / 32;
/// Each failure of Newton's method increases the regularisation parameter, up to `widest_mean` for
/// Steklov means (moving averages) and up to `widest_parameter` otherwise.
constexpr double widest_mean = 0.3;
constexpr double widest_parameter = 3;
constexpr double widening = 3;
constexpr int most_failures_on_a_level = 8;
/// Below this regularisation parameter, the second difference in steklov_mean is mostly round-off,
/// so the formulas are tried without averaging.
constexpr double narrowest_mean = 1e-5;
/// The lower limit of the regularisation parameter. Below it, the penalty would swamp the rest of
/// the equation.
constexpr double smallest_parameter = 1e-15;
/// The size of a regularised norm is unknown before the first solve. This huge placeholder makes
/// the term that is divided by the norm vanish.
constexpr double unknown_size_of_norm = 1e30;
constexpr double first_parameter_of_norms = 0.3;

/// From one level to the next, the regularisation parameter is multiplied by no less than this.
constexpr double fastest_fall = 0.1;
/// The regularisation parameter is lowered until its error is this fraction of the last level's
/// other errors.
constexpr double share_of_other_errors = 0.2;
/// In a run with a tolerance, the regularisation's error need not fall below this fraction of the
/// tolerance.
constexpr double share_of_tolerance = 0.05;
/// When the regularisation parameter is lowered, it is also multiplied by this factor, since the
/// error may fall more slowly than the parameter.
constexpr double overshoot_of_fall = 0.8;

/// The parameter is not lowered so far that a violation falls below this fraction of the
/// constraint's terms. Round-off would otherwise decide where the constraint is active, and spoil
/// the multiplier, which is the violation times the penalty.
constexpr double least_violation = 1e-12;

/// If the regularisation parameter has fallen by this factor without halving a constraint's
/// violation, it is lowered as fast as allowed.
constexpr double slow_to_yield = 0.03;
/// If the regularisation parameter has fallen by this factor without halving a constraint's
/// violation, the constraint is reported as impossible to meet.
constexpr double never_yields = 1e-8;

Form plain_residual(const Formulation& formulation) {
  return completed(formulation.statement).equation.residual;
}

}  // namespace

double RegularisationPath::wanted_factor(const LevelRecord& last, const Options& options) {
  const double checked = last.findings ? last.findings->combined(Finding::Kind::regularisation) : 0;
  const double error = std::max(last.regularisation_error, checked);
  const double others =
      last.forecast ? last.forecast->error - last.regularisation_error : last.indicator_sum / 3;
  const double aim =
      std::max(options.digits ? last.guidance.aim : share_of_tolerance * options.tolerance,
               share_of_other_errors * others);
  double factor = error > aim ? overshoot_of_fall * aim / error : 1;
  if (solved_ > widest_regularisation_with_bar) factor = std::min(factor, 1 / widening);
  for (const Progress& progress : progress_) {
    if (solved_ < slow_to_yield * progress.parameter) factor = 0;
  }
  factor = std::max(factor, fastest_fall);
  for (const Violation& violation : last.violations) {
    if (violation.size == 0 || !std::isfinite(error)) continue;
    factor = std::clamp(least_violation * violation.size_of_terms / violation.size, factor, 1.);
  }
  expected_error_ = std::isfinite(error) ? factor * error : 0;
  return factor;
}

void RegularisationPath::advance(const Formulation& formulation,
                                 const std::shared_ptr<const Forest>& forest, Records earlier) {
  failures_ = 0;
  const std::vector<StatedConstraint>& constraints = formulation.statement.constraints;
  if (now_.stiffnesses.size() < constraints.size()) {
    now_ = {first_parameter, stiffnesses_of_constraints(formulation, forest)};
    progress_.resize(constraints.size());
  }
  if (earlier.empty() || solved_ == 0) return;
  for (std::size_t i = 0; i < progress_.size(); ++i) {
    if (solved_ > std::max(never_yields * progress_[i].parameter, smallest_parameter) ||
        solved_ > slow_to_yield * progress_[i].parameter) {
      continue;
    }
    const Violation& left = earlier.back().violations[i];
    throw ComputationError("the constraint " + quote(constraints[i].name) +
                           " cannot be met: however hard it is enforced, it stays violated by " +
                           to_text(left.size, 2) + " near " + to_text(left.place) +
                           ". It may contradict another constraint, or the boundary data");
  }
  now_.parameter =
      std::max(smallest_parameter, solved_ * wanted_factor(earlier.back(), formulation.options()));
  if (!now_.ranges.empty() && now_.parameter < narrowest_mean) now_.parameter = 0;
}

bool RegularisationPath::start_means(const Formulation& formulation, const Argument& u) {
  // Steklov means are not used together with constraints, since a multiplier in a goal would not be
  // averaged like the one in the equation.
  if (!formulation.statement.constraints.empty() || !now_.radicands.empty() ||
      std::exchange(has_tried_means_, true)) {
    return false;
  }
  const Space& space = *u.space;
  Vector lows(space.component_count(), HUGE_VAL);
  Regularisation means{.parameter = first_parameter_of_means,
                       .ranges = Vector(lows.size(), -HUGE_VAL)};
  for (std::size_t i = 0; i < u.values.size(); ++i) {
    const int component = space.component_of_unknowns()[i];
    lows[component] = std::min(lows[component], u.values[i]);
    means.ranges[component] = std::max(means.ranges[component], u.values[i]);
  }
  add_scaled(means.ranges, -1, lows);
  const Form residual = plain_residual(formulation);
  if ((means.applied_to(residual) - residual).terms().empty()) return false;
  now_ = means;
  return true;
}

bool RegularisationPath::start_norms(const Formulation& formulation, const Argument& u,
                                     bool is_solution) {
  if (!now_.radicands.empty()) return false;
  std::vector<SymbolicExpression> radicands = radicands_in(plain_residual(formulation));
  for (const StatedConstraint& constraint : formulation.statement.constraints) {
    for (const SymbolicExpression& node : postorder(constraint.gap)) std::erase(radicands, node);
  }
  if (radicands.empty()) return false;
  now_ = {first_parameter_of_norms, now_.stiffnesses, radicands,
          Vector(radicands.size(), unknown_size_of_norm)};
  solved_ = 0;
  if (is_solution) {
    measure_norms(formulation, u);
    now_.parameter = first_parameter;
  }
  return true;
}

// Each norm's size is measured only once. If the exact norm vanishes everywhere, a size measured
// anew on each level would shrink with the parameter.
void RegularisationPath::measure_norms(const Formulation& formulation, const Argument& u) {
  if (std::ranges::count(now_.sizes_of_norms, unknown_size_of_norm) == 0) return;
  Integrator integrator(u.space->shared_forest(), formulation.quadrature());
  const double area = integrator.integrate(Form({}, 1), {});
  for (std::size_t i = 0; i < now_.radicands.size(); ++i) {
    const SymbolicExpression& radicand = now_.radicands[i];
    if (radicand.uses(uses_functions & ~uses_role(Role::unknown))) continue;
    const double size = std::sqrt(integrator.integrate(Form({}, radicand), {u}) / area);
    if (now_.sizes_of_norms[i] == unknown_size_of_norm && std::isfinite(size)) {
      now_.sizes_of_norms[i] = size;
    }
  }
}

bool RegularisationPath::retreat(const Formulation& formulation, const Argument& u,
                                 bool is_solution) {
  if (formulation.model.equation.eigenproblem) return false;
  // While formulas are smoothed by moving averages (`ranges` is not empty), failures of Newton's
  // method do not count towards the limit. Each is cheap, because no continuation is tried.
  if (now_.ranges.empty() && ++failures_ > most_failures_on_a_level) return false;
  if (now_.parameter < solved_) {
    const bool is_near = !now_.is_on() || widening * now_.parameter > solved_;
    now_.parameter = is_near ? solved_ : std::sqrt(now_.parameter * solved_);
    return true;
  }
  if (start_means(formulation, u)) return true;
  const bool has_means = !now_.ranges.empty();
  if (!has_means && start_norms(formulation, u, is_solution)) return true;
  now_.parameter *= has_means ? 2 : widening;
  if (now_.is_on() && now_.parameter <= (has_means ? widest_mean : widest_parameter)) return true;
  return has_means && start_norms(formulation, u, is_solution);
}

void RegularisationPath::note(const Formulation& formulation, const Argument& u,
                              LevelRecord& record) {
  // The errors of several goals may cancel in the combined goal by chance, so at least half of the
  // error predicted from the previous level is recorded.
  record.regularisation_error = std::max(record.regularisation_error, expected_error_ / 2);
  solved_ = now_.parameter;
  if (!now_.is_on()) record.regularisation_error = 0;
  measure_norms(formulation, u);
  for (std::size_t i = 0; i < progress_.size(); ++i) {
    const double violation = record.violations[i].size;
    if (violation == 0) progress_[i] = {};
    if (violation > 0 && violation < progress_[i].violation / 2) {
      progress_[i] = {violation, solved_};
    }
  }
}

}  // namespace pudwr::detail
