#include "dwr/analysis/margins.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/analysis/peaks.hpp"
#include "dwr/analysis/range_check.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/restriction.hpp"
#include "pudwr/timing.hpp"
#include "solver/linear/units.hpp"

namespace pudwr::detail {
namespace {

/// A point's change counts as that of its cell, but at most as this many times its own. So a value
/// that Dirichlet data fix has no error.
constexpr double widest_local_change = 10;
/// A field's range counts as at least this share of its size, so that round-off opens no choice.
constexpr double least_range = 1e-6;
/// Between its samples, a smooth formula rises by less than this many times their differences.
constexpr double explained_rise = 4;

bool is_open(const Enclosure& enclosure) {
  return (enclosure.cut_count > 0 || enclosure.is_steep) &&
         std::isfinite(enclosure.range.high - enclosure.range.low);
}

/// How far a formula may rise above its samples, by a feature between a sample and the next ones.
/// Returns that height, or minus infinity if the samples explain all that it can do there.
double hidden_height(const Feature& feature, const Batch& batch, int lane, int q, int row,
                     std::vector<Interval> box) {
  const std::size_t count = box.size();
  const int right = (q + 1) % row > 0 ? 1 : 0;
  const int above = q + row < batch.points ? row : 0;
  const std::vector<Interval> own = box;
  Interval met{HUGE_VAL, -HUGE_VAL};
  for (const int corner : {q, q + right, q + above, q + right + above}) {
    for (std::size_t i = 0; i < count; ++i) {
      const int input = static_cast<int>(i);
      const double step = batch.output(input)[corner].v[lane] - batch.output(input)[q].v[lane];
      box[i] = {std::min(box[i].low, own[i].low + step), std::max(box[i].high, own[i].high + step)};
    }
    const double value = batch.output(static_cast<int>(2 * count))[corner].v[lane];
    met = {std::fmin(met.low, value), std::fmax(met.high, value)};
  }
  const Enclosure enclosure = feature.enclose(box);
  const bool is_hidden =
      is_open(enclosure) && enclosure.range.high > met.high + explained_rise * (met.high - met.low);
  return is_hidden ? enclosure.range.high : -HUGE_VAL;
}

}  // namespace

double error_by_choices_in(const Scalar& formula, const std::vector<Scalar>& functionals,
                           const Vector& better, const Vector& worse, const Vector& known_errors) {
  if (!holds_choice(formula)) return 0;
  const auto index_of = [&](const Scalar& functional) {
    return static_cast<std::size_t>(std::ranges::find(functionals, functional) -
                                    functionals.begin());
  };
  const Feature feature(formula);
  std::vector<Interval> box;
  for (const Scalar& input : feature.inputs()) {
    const std::size_t j = index_of(input);
    const double change = std::abs(better.at(j) - worse[j]);
    const double error =
        error_without_adjoint(change, std::max(std::abs(better[j]), change)) + known_errors[j];
    box.push_back({better[j] - error, better[j] + error});
  }
  const Enclosure enclosure = feature.enclose(box);
  return is_open(enclosure) ? enclosure.range.high - enclosure.range.low : 0;
}

Vector relative_norms_by_cell(Integrator& integrator, const Space& space, ConstView gap,
                              ConstView u) {
  const Vector sizes = sizes_by_field(space, u);
  Vector scaled(gap.begin(), gap.end());
  for (std::size_t i = 0; i < scaled.size(); ++i) {
    const double size = sizes[space.components()[space.component_of_unknowns()[i]].field];
    scaled[i] = size > 0 ? scaled[i] / size : 0;
  }
  Scalar square = 0;
  for (int c = 0; c < space.component_count(); ++c) {
    square = square + symbol(Role::unknown, c) * symbol(Role::unknown, c);
  }
  Vector norms = integrator.integrate_by_cell(Form({}, square), {{Role::unknown, &space, scaled}});
  for (double& norm : norms) norm = std::sqrt(norm);
  return norms;
}

Vector highest_degree_of(const Space& space, ConstView u) {
  const Space lower = one_degree_lower(space);
  Vector part(u.begin(), u.end());
  add_scaled(part, -1, transfer(lower, transfer(space, u, lower), space));
  return part;
}

Margins::Margins(const DiscreteProblem& problem, int gauss_points) : problem_(problem) {
  const Goals& goals = problem.goals();
  const Quadrature rule = closed_quadrature(gauss_points);
  for (std::size_t j = 0; j < goals.functionals().size(); ++j) {
    const Scalar& stated = goals.stated_functionals()[j];
    if (stated->op == Op::reaction) continue;  // its form is the equation's
    for (const Form::Term& term : stated->op == Op::maximum ? terms_of_maximum(problem, stated)
                                                            : goals.functionals()[j].terms()) {
      if (holds_choice(term.integrand)) add_parts(j, term, rule);
    }
  }
  are_needed_ = !parts_.empty() || std::ranges::any_of(goals.list(), holds_choice, &Goal::formula);
  if (parts_.empty()) return;
  for (Patch& made : make_patches(*problem.forest(), {}, rule)) {
    Patch& patch = patches_.emplace_back(std::move(made));
    std::vector<Scalar> outputs;
    for (const Scalar& field : fields_) outputs.push_back(patch.pull_back(field));
    field_kernels_.emplace_back(patch, outputs);
  }
}

void Margins::add_parts(std::size_t functional, const Form::Term& term, const Quadrature& rule) {
  const bool is_maximum = problem_.goals().stated_functionals()[functional]->op == Op::maximum;
  const std::vector<std::array<Scalar, 2>> features =
      is_maximum ? std::vector<std::array<Scalar, 2>>{{term.integrand, 1}}
                 : features_in(term.integrand);
  for (Patch& made : make_patches(*problem_.forest(), term.measure, rule)) {
    Patch& patch = patches_.emplace_back(std::move(made));
    for (const auto& [formula, slope] : features) {
      Feature feature(formula);
      std::vector<int> fields;
      std::vector<Scalar> outputs;
      for (const Scalar& input : feature.inputs()) {
        const bool is_field = input.uses(uses_role(Role::unknown));
        if (is_field && std::ranges::count(fields_, input) == 0) fields_.push_back(input);
        fields.push_back(
            is_field ? static_cast<int>(std::ranges::find(fields_, input) - fields_.begin()) : -1);
        outputs.push_back(patch.pull_back(input));
      }
      for (const Scalar& input : feature.inputs()) {
        outputs.push_back(patch.pull_back(input - of_known(input)));
      }
      outputs.push_back(is_maximum ? patch.pull_back(formula) : patch.pull_back_integrand(slope));
      parts_.push_back(
          {functional, is_maximum, std::move(feature), std::move(fields), Kernel(patch, outputs)});
    }
  }
}

// Two solutions may agree in a cell by chance, so what the highest degree adds counts too.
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
  const auto tails = extremes_of(highest_degree_of(space, better));
  FieldChanges changes;
  for (std::size_t k = 0; k < fields_.size(); ++k) {
    const double low = std::ranges::min(values[k], {}, &Interval::low).low;
    const double high = std::ranges::max(values[k], {}, &Interval::high).high;
    Vector& by_cell = changes.by_cell.emplace_back();
    for (std::size_t cell = 0; cell < values[k].size(); ++cell) {
      by_cell.push_back(std::max({-differences[k][cell].low, differences[k][cell].high,
                                  -tails[k][cell].low, tails[k][cell].high}));
    }
    changes.ranges.push_back(std::max(high - low, least_range * std::max(-low, high)));
  }
  return changes;
}

void Margins::add_errors(const Part& part, const Arguments& arguments, const FieldChanges& changes,
                         Vector& by_cell) {
  const int count = static_cast<int>(part.fields.size());
  const bool is_point = part.kernel.patch().shape().kind == Measure::Kind::point;
  part.kernel.run(arguments, Schedule::independent, 0, [&](const Batch& batch) {
    const auto row = static_cast<int>(part.kernel.patch().groups()[batch.group].points[0].size());
    std::vector<Interval> box(count);
    for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
      const Index cell = batch.cells[lane];
      for (int q = 0; q < batch.points; ++q) {
        for (int i = 0; i < count; ++i) {
          double error = 0;
          if (const int k = part.fields[i]; k >= 0) {
            const double in_cell = changes.by_cell[k][cell];
            const double here = widest_local_change * std::abs(batch.output(count + i)[q].v[lane]);
            error = error_without_adjoint(in_cell, changes.ranges[k]);
            if (here < in_cell && (!is_point || here == 0)) error *= here / in_cell;
          }
          box[i] = {batch.output(i)[q].v[lane] - error, batch.output(i)[q].v[lane] + error};
        }
        if (part.is_maximum) {
          by_cell[cell] =
              std::max(by_cell[cell], hidden_height(part.feature, batch, lane, q, row, box));
        } else if (const Enclosure found = part.feature.enclose(box); is_open(found)) {
          const double weight = std::abs(batch.output(2 * count)[q].v[lane]);
          if (std::isfinite(weight)) by_cell[cell] += weight * (found.range.high - found.range.low);
        }
      }
    }
  });
}

Margins::Errors Margins::errors(const Approximation& better, const Approximation& worse) const {
  const Phase phase("check of the data");
  const Goals& goals = problem_.goals();
  const Space& space = *better.space;
  const Arguments arguments =
      problem_.with_known({{Role::unknown, &space, better.u}, {Role::known, &space, worse.u}});
  const FieldChanges changes =
      parts_.empty() ? FieldChanges{} : field_changes(space, better.u, worse.u);
  std::vector<Vector> by_cell(goals.functionals().size());
  for (const Part& part : parts_) {
    Vector& cells = by_cell[part.functional];
    cells.resize(space.forest().cell_count(), part.is_maximum ? -HUGE_VAL : 0);
    add_errors(part, arguments, changes, cells);
  }
  Vector by_functional(by_cell.size());
  for (std::size_t j = 0; j < by_cell.size(); ++j) {
    const Scalar& stated = goals.stated_functionals()[j];
    if (stated->op == Op::maximum && !by_cell[j].empty()) {
      const double top = locate_maximum(problem_, stated, better, false).value;
      for (double& height : by_cell[j]) height = std::max(0., height - top);
      const double share = max_norm(by_cell[j]) / (sum_of(by_cell[j]) + 1e-300);
      for (double& excess : by_cell[j]) excess *= share;
    }
    by_functional[j] = sum_of(by_cell[j]);
  }

  Errors errors;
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
                                            better.functionals, worse.functionals, by_functional));
  }
  return errors;
}

}  // namespace pudwr::detail
