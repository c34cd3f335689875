#include "dwr/analysis/peaks.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/analysis/margins.hpp"
#include "fem/form/functional.hpp"
#include "fem/form/limit.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/restriction.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// An expression's range counts as at least this fraction of its maximum, so that round-off on a
/// plateau is not taken for a competing maximum.
constexpr double flat_range = 1e-6;

SymbolicExpression with_normal_at(const Peak& peak, const Forest& forest) {
  const Point normal = forest.normal(forest.leaf(peak.cell), peak.shape.part, peak.reference);
  return substitute(peak.term->integrand, Role::geometry, [&](Symbol s) {
    return s.component == normal_x   ? normal.x
           : s.component == normal_y ? normal.y
                                     : SymbolicExpression(s);
  });
}

}  // namespace

std::vector<Form::Term> terms_of_maximum(const DiscreteProblem& problem,
                                         const SymbolicExpression& maximum) {
  return terms_of_extreme(maximum, {problem.forest()->coarse(), problem.equation().supports()});
}

LocatedMaximum locate_maximum(const DiscreteProblem& problem, const SymbolicExpression& functional,
                              const PrimalAdjointPair& at, bool favours_competitors) {
  const Forest& forest = at.space->forest();
  const Phase phase("goals");
  const Space lower = one_degree_lower(*at.space);
  const Vector rougher = transfer(*at.space, at.u, lower);
  const std::vector<Form::Term> terms = terms_of_maximum(problem, functional);
  const Arguments arguments =
      problem.with_known({{Role::unknown, at.space.get(), at.u}, {Role::known, &lower, rougher}});
  std::vector<Peak> peaks = sample_cells(terms, *at.space, arguments, Purpose::locate);
  const Peak peak = find_peak(peaks, *at.space, arguments, favours_competitors);
  const std::vector<Peak> twins =
      favours_competitors ? with_twins(peak, peaks, forest) : std::vector{peak};
  const auto place_of = [&](const Peak& one) {
    return forest.map(forest.leaf(one.cell), one.reference).position;
  };
  Form mean;
  for (const Peak& twin : twins) {
    const Index root = forest.leaf(twin.cell).root;
    const Point place = place_of(twin);
    const double size = forest.coarse().cells[root].map.diameter();
    const SymbolicExpression value = with_limit_at(with_normal_at(twin, forest), place, size).value;
    mean = mean + Form({Measure::Kind::point, {root}, {place.x, place.y}},
                       value / static_cast<double>(twins.size()));
  }
  return {mean, place_of(peak), peak.value};
}

std::vector<std::optional<Point>> follow_peaks(DiscreteProblem& problem,
                                               const PrimalAdjointPair& at,
                                               bool favours_competitors) {
  Goals& goals = problem.goals();
  std::vector<std::optional<Point>> places(goals.list().size());
  for (std::size_t j = 0; j < goals.functionals().size(); ++j) {
    const SymbolicExpression& functional = goals.stated_functionals()[j];
    if (functional->op != Op::maximum) continue;
    const auto [form, place, value] = locate_maximum(problem, functional, at, favours_competitors);
    goals.set_functional(j, form);
    for (std::size_t i = 0; i < places.size(); ++i) {
      if (!places[i] &&
          std::ranges::count(functionals_in(goals.list()[i].formula), functional) > 0) {
        places[i] = place;
      }
    }
  }
  return places;
}

void scale_sum_to_largest(Vector& excesses) {
  const double factor = max_norm(excesses) / (sum_of(excesses) + 1e-300);
  for (double& excess : excesses) excess *= factor;
}

PeakErrors peak_errors(const DiscreteProblem& problem, const SymbolicExpression& maximum,
                       const Space& space, ConstView better, ConstView worse) {
  const std::vector<Form::Term> terms = terms_of_maximum(problem, maximum);
  const std::vector<Peak> peaks = sample_cells(
      terms, space,
      problem.with_known({{Role::unknown, &space, better}, {Role::known, &space, worse}}),
      Purpose::estimate_error);
  const double top = std::ranges::max(peaks, {}, &Peak::value).value;
  double range = flat_range * std::abs(top);
  for (const Peak& peak : peaks) {
    range = std::isfinite(peak.value) ? std::max(range, top - peak.value) : range;
  }
  PeakErrors errors{Vector(space.forest().cell_count()), Vector(space.forest().cell_count())};
  for (const Peak& peak : peaks) {
    const double below = top - peak.value - peak.rise - resolved_safety * peak.uncertainty;
    const double nearness = below <= 0 ? 1 : std::max(0., 1 - below / range);
    errors.by_cell[peak.cell] = std::max(errors.by_cell[peak.cell], nearness * peak.uncertainty);
    errors.shares[peak.cell] =
        std::fmax(errors.shares[peak.cell], peak.value + peak.uncertainty - top);
  }
  scale_sum_to_largest(errors.shares);
  return errors;
}

Vector errors_by_competing_maxima(DiscreteProblem& problem, const Vector& slopes,
                                  const PrimalAdjointPair& reference,
                                  const PrimalAdjointPair& held) {
  const Space& space = *reference.space;
  const Arguments arguments{{Role::unknown, &space, reference.u}, {Role::known, &space, held.u}};
  Vector errors(space.forest().cell_count());
  for (std::size_t j = 0; j < slopes.size(); ++j) {
    const SymbolicExpression& functional = problem.goals().stated_functionals()[j];
    if (functional->op != Op::maximum || slopes[j] == 0) continue;
    const std::vector<Form::Term> terms = terms_of_maximum(problem, functional);
    std::vector<Peak> peaks = sample_cells(terms, space, arguments, Purpose::estimate_error);
    const double highest = find_peak(peaks, space, arguments, false).value;
    double range = flat_range * std::abs(highest);
    for (const Peak& peak : peaks) {
      if (std::isfinite(peak.value)) range = std::max(range, highest - peak.value + 2 * peak.rise);
    }
    // The change at a cell's highest point may be small by chance, and is zero on a Dirichlet
    // boundary, although the solution may rise next to it. So the largest change in the cell
    // counts.
    for (const Peak& peak : peaks) {
      const double excess = peak.value + error_without_adjoint(peak.uncertainty, range) - highest;
      errors[peak.cell] = std::fmax(errors[peak.cell], std::abs(slopes[j]) * excess);
    }
  }
  return errors;
}

}  // namespace pudwr::detail
