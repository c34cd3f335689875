#include "dwr/analysis/margins.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "dwr/analysis/hidden_summit.hpp"
#include "dwr/analysis/peaks.hpp"
#include "dwr/analysis/range_check.hpp"
#include "dwr/analysis/thresholds.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/restriction.hpp"
#include "pudwr/timing.hpp"
#include "solver/linear/units.hpp"

namespace pudwr::detail {
namespace {

/// The change of a field at a point is taken as the largest change in its cell, but at most this
/// many times the change at the point itself. The limit ensures that a value fixed by Dirichlet
/// data gets no error.
constexpr double widest_local_change = 10;
/// A field's range counts as at least this fraction of its magnitude, so that round-off in a
/// constant field does not make the outcome of a condition uncertain.
constexpr double least_range = 1e-6;
/// A field is unresolved in a cell where its change exceeds `unresolved_share` of its range. For
/// this test the range is at least `least_resolved_range` of the field's size, so that a component
/// that is zero does not count as unresolved.
constexpr double unresolved_share = 0.05;
constexpr double least_resolved_range = 1e-3;
/// The error of an unresolved field is unknown, so it is doubled, up to this many times, until it
/// can change the outcome of the condition, min or max.
constexpr int most_widenings = 40;

bool is_open(const Enclosure& enclosure) { return enclosure.cut_count > 0 || enclosure.is_steep; }

/// The range of a formula when each input varies by its error, or nothing if no condition, min or
/// max in the formula can change its outcome. The errors of unresolved inputs are doubled until an
/// outcome can change.
std::optional<Interval> open_range(const Feature& feature, const Vector& values,
                                   const Vector& errors, const std::vector<bool>& is_unresolved) {
  std::vector<Interval> box(values.size());
  const auto enclose = [&](int doublings) {
    for (std::size_t i = 0; i < box.size(); ++i) {
      const double error = std::ldexp(errors[i], is_unresolved[i] || doublings < 0 ? doublings : 0);
      box[i] = {values[i] - error, values[i] + error};
    }
    return feature.enclose(box);
  };
  const int most = std::ranges::count(is_unresolved, true) > 0 ? most_widenings : 0;
  int doublings = 0;
  Enclosure found = enclose(0);
  while (!is_open(found) && doublings < most) found = enclose(++doublings);
  // Interval bounds of an exponential over a wide box are useless, so the box is halved for as long
  // as the formula stays steep on it.
  while (found.is_steep && doublings <= 0 && doublings > -most_widenings) {
    const Enclosure narrower = enclose(--doublings);
    if (!is_open(narrower)) break;
    found = narrower;
  }
  const bool is_finite = std::isfinite(found.range.high - found.range.low);
  return is_open(found) && is_finite ? std::optional(found.range) : std::nullopt;
}

}  // namespace

double error_by_choices_in(const SymbolicExpression& formula,
                           const std::vector<SymbolicExpression>& functionals,
                           const FunctionalErrors& known) {
  if (!holds_choice(formula)) return 0;
  const Feature feature(formula);
  Vector values;
  Vector errors;
  for (const SymbolicExpression& input : feature.inputs()) {
    const auto j = std::ranges::find(functionals, input) - functionals.begin();
    const double change = std::abs(values.emplace_back(known.better.at(j)) - known.worse[j]);
    // The functional's typical variation is taken as its change divided by the fields' relative
    // change. Its size would overstate that variation if a field has a large constant part.
    const double range = known.relative_change > 0 ? change / known.relative_change : 0;
    errors.push_back(error_without_adjoint(change, range) + known.by_choices[j]);
  }
  const std::optional<Interval> range =
      open_range(feature, values, errors,
                 std::vector(values.size(), known.relative_change > unresolved_share));
  return range ? range->high - range->low : 0;
}

Vector relative_norms_by_cell(Integrator& integrator, const Space& space, ConstView gap,
                              ConstView u) {
  const Vector sizes = sizes_by_field(space, u);
  Vector scaled(gap.begin(), gap.end());
  for (std::size_t i = 0; i < scaled.size(); ++i) {
    const double size = sizes[space.components()[space.component_of_unknowns()[i]].field];
    scaled[i] = size > 0 ? scaled[i] / size : 0;
  }
  SymbolicExpression square = 0;
  for (int c = 0; c < space.component_count(); ++c) {
    square = square + symbol(Role::unknown, c) * symbol(Role::unknown, c);
  }
  Vector norms = integrator.integrate_by_cell(Form({}, square), {{Role::unknown, &space, scaled}});
  for (double& norm : norms) norm = std::sqrt(norm);
  return norms;
}

// The coefficient of the highest degree can vanish by chance, as when a narrow peak lies at a zero
// of that Legendre polynomial. Two consecutive coefficients cannot, since the zeros interlace. So
// the next lower degree is added, with a weight that tends to zero as the component becomes
// resolved.
Vector highest_degrees_of(const Space& space, ConstView u) {
  const Space lower = one_degree_lower(space);
  const Space lowest = one_degree_lower(lower);
  const Vector in_lower = transfer(space, u, lower);
  const Vector without_one = transfer(lower, in_lower, space);
  Vector next = without_one;
  add_scaled(next, -1, transfer(lowest, transfer(lower, in_lower, lowest), space));
  std::vector<Interval> ranges(space.component_count(), {HUGE_VAL, -HUGE_VAL});
  Vector sizes_of_next(space.component_count());
  for (std::size_t i = 0; i < u.size(); ++i) {
    const int c = space.component_of_unknowns()[i];
    ranges[c] = {std::min(ranges[c].low, u[i]), std::max(ranges[c].high, u[i])};
    sizes_of_next[c] = std::max(sizes_of_next[c], std::abs(next[i]));
  }
  Vector part(u.size());
  for (std::size_t i = 0; i < u.size(); ++i) {
    const int c = space.component_of_unknowns()[i];
    const double weight = std::sqrt(sizes_of_next[c] / (ranges[c].high - ranges[c].low + 1e-300));
    part[i] = u[i] - without_one[i] + std::min(weight, 1.) * next[i];
  }
  return part;
}

Margins::Margins(const DiscreteProblem& problem, int gauss_points, bool feeds_choice,
                 bool has_contact)
    : problem_(problem), has_contact_(has_contact) {
  const Goals& goals = problem.goals();
  const Quadrature rule = closed_quadrature(gauss_points);
  feeds_choice = feeds_choice || std::ranges::any_of(goals.list(), holds_choice, &Goal::formula);
  for (std::size_t j = 0; j < goals.functionals().size(); ++j) {
    const SymbolicExpression& stated = goals.stated_functionals()[j];
    for (const Form::Term& term : stated->op == Op::maximum ? terms_of_maximum(problem, stated)
                                                            : goals.exact_form(j).terms()) {
      // A reaction (boundary flux) is computed from the equation's residual, so the conditions in
      // its form belong to the equation and are skipped.
      if (stated->op != Op::reaction && holds_choice(term.integrand)) add_parts(j, term, rule);
      for (const Symbol& field : symbols_in(term.integrand, Role::unknown)) {
        if (feeds_choice) place_of(symbol(Role::unknown, field.component));
      }
    }
  }
  if (!are_needed()) return;
  for (Patch& made : make_patches(*problem.forest(), {}, rule)) {
    Patch& patch = patches_.emplace_back(std::move(made));
    std::vector<SymbolicExpression> outputs;
    for (const SymbolicExpression& field : fields_) outputs.push_back(patch.pull_back(field));
    field_kernels_.emplace_back(patch, outputs);
  }
}

int Margins::place_of(const SymbolicExpression& field) {
  if (std::ranges::count(fields_, field) == 0) fields_.push_back(field);
  return static_cast<int>(std::ranges::find(fields_, field) - fields_.begin());
}

void Margins::add_parts(std::size_t functional, const Form::Term& term, const Quadrature& rule) {
  const bool is_maximum = problem_.goals().stated_functionals()[functional]->op == Op::maximum;
  const std::vector<std::array<SymbolicExpression, 2>> features =
      is_maximum ? std::vector<std::array<SymbolicExpression, 2>>{{term.integrand, 1}}
                 : features_in(term.integrand);
  for (Patch& made : make_patches(*problem_.forest(), term.measure, rule)) {
    Patch& patch = patches_.emplace_back(std::move(made));
    for (const auto& [formula, slope] : features) {
      // With active constraints, a ramp max(0, g) in an integral is a multiplier, which the adjoint
      // accounts for. Ramps elsewhere are still checked: a point value may lie just outside the
      // contact zone, and a maximum would follow unresolved spikes.
      const bool is_integral = !is_maximum && term.measure.kind != Measure::Kind::point;
      if (has_contact_ && is_integral && is_ramp(formula)) continue;
      Feature feature(formula);
      const bool has_condition = std::ranges::any_of(
          postorder(formula),
          [](const SymbolicExpression& node) { return is_condition(node->op); });
      std::vector<int> fields;
      std::vector<SymbolicExpression> outputs;
      for (const SymbolicExpression& input : feature.inputs()) {
        fields.push_back(input.uses(uses_role(Role::unknown)) ? place_of(input) : -1);
        outputs.push_back(patch.pull_back(input));
      }
      for (const SymbolicExpression& input : feature.inputs()) {
        outputs.push_back(patch.pull_back(input - of_known(input)));
      }
      outputs.push_back(is_maximum ? patch.pull_back(formula) : patch.pull_back_integrand(slope));
      parts_.push_back({functional, is_maximum, is_maximum && !is_ramp(formula), has_condition,
                        std::move(feature), std::move(fields), Kernel(patch, outputs)});
    }
  }
}

// A field's change in a cell is the larger of better - worse and the highest-degree part of
// `better`, since the two solutions may agree in a cell by chance.
Margins::FieldChanges Margins::field_changes(const Space& space, ConstView better,
                                             ConstView worse) const {
  const auto extremes_of = [&](ConstView function) {
    std::vector<std::vector<Interval>> extremes(
        fields_.size(), std::vector<Interval>(space.forest().cell_count(), {HUGE_VAL, -HUGE_VAL}));
    for (const Kernel& kernel : field_kernels_) {
      kernel.run({{Role::unknown, &space, function}}, Schedule::independent, 0,
                 [&](const Batch& batch) {
                   for (int k = 0; k < std::ssize(fields_); ++k) {
                     for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
                       auto& [low, high] = extremes[k][batch.cells[lane]];
                       for (int q = 0; q < batch.points; ++q) {
                         low = std::fmin(low, batch.output(k)[q].v[lane]);
                         high = std::fmax(high, batch.output(k)[q].v[lane]);
                       }
                     }
                   }
                 });
    }
    return extremes;
  };
  Vector difference(better.begin(), better.end());
  add_scaled(difference, -1, worse);
  const auto values = extremes_of(better);
  const auto differences = extremes_of(difference);
  const auto tails = extremes_of(highest_degrees_of(space, better));
  const Vector sizes = sizes_by_field(space, better);
  const Vector areas = Integrator(space.shared_forest(), 2).integrate_by_cell(Form({}, 1), {});
  FieldChanges changes;
  for (std::size_t k = 0; k < fields_.size(); ++k) {
    const Symbol field = fields_[k]->symbol;
    const double low = std::ranges::min(values[k], {}, &Interval::low).low;
    const double high = std::ranges::max(values[k], {}, &Interval::high).high;
    const bool is_value = field.derivative == Derivative::none;
    const double size = sizes[space.components()[field.component].field] /
                        (is_value ? 1 : std::sqrt(sum_of(areas)));
    const double range = std::max(high - low, least_resolved_range * size);
    Vector& by_cell = changes.by_cell.emplace_back();
    double square = 0;
    for (std::size_t cell = 0; cell < values[k].size(); ++cell) {
      by_cell.push_back(std::max({-differences[k][cell].low, differences[k][cell].high,
                                  -tails[k][cell].low, tails[k][cell].high}));
      square += range > 0 ? areas[cell] * std::pow(by_cell.back() / range, 2) : 0;
    }
    changes.ranges.push_back(std::max(high - low, least_range * std::max(-low, high)));
    changes.unresolved_above.push_back(unresolved_share * range);
    if (is_value) changes.relative = std::max(changes.relative, std::sqrt(square / sum_of(areas)));
  }
  return changes;
}

void Margins::add_errors(const Part& part, const Arguments& arguments, const FieldChanges& changes,
                         const Vector& of_tangent, Vector& by_cell) {
  const int count = static_cast<int>(part.fields.size());
  const Patch& patch = part.kernel.patch();
  const bool is_point = patch.shape().kind == Measure::Kind::point;
  part.kernel.run(arguments, Schedule::independent, 0, [&](const Batch& batch) {
    Vector values(count);
    Vector errors(count);
    std::vector<bool> is_unresolved(count);
    for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
      const Index cell = batch.cells[lane];
      double& found = by_cell[cell];
      const bool is_covered = part.has_condition && patch.shape().kind == Measure::Kind::cells &&
                              !of_tangent.empty() && of_tangent[cell] > 0;
      double weight = 0;
      for (int q = 0; q < batch.points; ++q) {
        for (int i = 0; i < count; ++i) {
          values[i] = batch.output(i)[q].v[lane];
          const int k = part.fields[i];
          if (k < 0) continue;
          const double in_cell = changes.by_cell[k][cell];
          const double here = widest_local_change * std::abs(batch.output(count + i)[q].v[lane]);
          errors[i] = error_without_adjoint(in_cell, changes.ranges[k]);
          if (here < in_cell && (!is_point || here == 0)) errors[i] *= here / in_cell;
          is_unresolved[i] = in_cell > changes.unresolved_above[k];
        }
        // The last output is the formula's value for a maximum, and its weight in an integral.
        const double last = batch.output(2 * count)[q].v[lane];
        if (!std::isfinite(last)) continue;
        weight += std::abs(last);
        const std::optional<Interval> open =
            open_range(part.feature, values, errors, is_unresolved);
        if (part.is_maximum) {
          // The interval bound is used only for a formula with a condition. It would overestimate a
          // smooth formula, which the check for competing maxima covers.
          found = std::max(found, open && part.has_condition ? open->high : last);
        } else if (open && (!is_covered || std::ranges::count(is_unresolved, true) > 0)) {
          found += std::abs(last) * (open->high - open->low);
        }
      }
      if (const auto ranges = ranges_if_steep(part.feature, batch, lane); ranges && !is_covered) {
        const auto [sampled, bounds] = *ranges;
        found = part.is_maximum ? std::max(found, bounds.high)
                                : found + weight * std::max({0., bounds.high - sampled.high,
                                                             sampled.low - bounds.low});
      }
      if (!part.may_hide_summit) continue;
      found = std::max(
          found, find_hidden_summit(part.feature, patch, batch, lane, 0, 2 * count, false).height);
    }
  });
}

Margins::Errors Margins::errors(const PrimalAdjointPair& better,
                                const PrimalAdjointPair& worse) const {
  const Phase phase("check of the data");
  const Goals& goals = problem_.goals();
  const Space& space = *better.space;
  const Arguments arguments =
      problem_.with_known({{Role::unknown, &space, better.u}, {Role::known, &space, worse.u}});
  const FieldChanges changes = field_changes(space, better.u, worse.u);
  std::vector<Vector> by_cell(goals.functionals().size());
  std::vector<Vector> of_tangents;
  for (std::size_t j = 0; j < by_cell.size(); ++j) {
    of_tangents.push_back(errors_of_tangent(problem_, j, space, better.u, worse.u));
  }
  for (const Part& part : parts_) {
    Vector& cells = by_cell[part.functional];
    const double start = part.is_maximum ? std::numeric_limits<double>::lowest() : 0;
    cells.resize(space.forest().cell_count(), start);
    add_errors(part, arguments, changes, of_tangents[part.functional], cells);
  }
  Vector by_functional(by_cell.size());
  for (std::size_t j = 0; j < by_cell.size(); ++j) {
    const SymbolicExpression& stated = goals.stated_functionals()[j];
    if (stated->op == Op::maximum && !by_cell[j].empty()) {
      const double top = locate_maximum(problem_, stated, better, false).value;
      for (double& height : by_cell[j]) height = std::max(0., height - top);
      scale_sum_to_largest(by_cell[j]);
    }
    if (!of_tangents[j].empty()) {
      by_cell[j].resize(of_tangents[j].size());
      add_scaled(by_cell[j], 1, of_tangents[j]);
    }
    by_functional[j] = sum_of(by_cell[j]);
  }

  Errors errors{.relative_change = changes.relative};
  for (std::size_t i = 0; i < goals.list().size(); ++i) {
    const Vector slopes = goals.slopes(goals.only(i), better.functionals);
    Vector& cells = errors.by_goal_and_cell.emplace_back();
    for (std::size_t j = 0; j < slopes.size(); ++j) {
      if (by_cell[j].empty() || slopes[j] == 0) continue;
      cells.resize(by_cell[j].size());
      add_scaled(cells, std::abs(slopes[j]), by_cell[j]);
    }
    errors.by_goal.push_back(
        sum_of(cells) + error_by_choices_in(goals.list()[i].formula, goals.stated_functionals(),
                                            {better.functionals, worse.functionals, by_functional,
                                             changes.relative}));
  }
  return errors;
}

}  // namespace pudwr::detail
