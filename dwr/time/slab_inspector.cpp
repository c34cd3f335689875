#include "dwr/time/slab_inspector.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/analysis/missed_data.hpp"
#include "dwr/analysis/peaks.hpp"
#include "fem/form/traversal.hpp"
#include "fem/hp/transfer.hpp"
#include "fem/kernel/restriction.hpp"

namespace pudwr::detail {

std::vector<Vector> term_factors(const InstantProblem& problem, const SlabSpace& space,
                                 const Step& step, const Vector& slopes) {
  std::vector<Vector> all;
  for (const Instant& instant : space.instants()) {
    Vector& factors =
        all.emplace_back(instant.weight == 0 ? problem.weights_at_end(step)
                                             : problem.weights_inside(step, instant.weight));
    for (std::size_t j = 0; j < factors.size(); ++j) factors[j] *= slopes[j];
  }
  return all;
}

SlabInspector::SlabInspector(SweepContext& context, TimedProblem& timed,
                             const Formulation& formulation, const SlabEstimator& estimator,
                             ErrorBudget& budget)
    : context_(context),
      timed_(timed),
      formulation_(formulation),
      estimator_(estimator),
      budget_(budget),
      space_(context.enriched.space()),
      ranges_(timed, space_, formulation.settings.gauss_points, context.enriched.initial()),
      fronts_(timed, *space_.in_space()),
      poles_(timed.equation().residual, *timed.forest(), context.enriched.degree() + 2),
      margins_(timed, context.enriched.degree() + 2,
               std::ranges::any_of(timed.stated.goals(), holds_choice, &Goal::formula),
               are_all_active(context.enriched.violations())) {
  for (const CompetingInstants& event : context.suspects.competitors) {
    events_.emplace_back(timed, space_, event.term, formulation.settings.gauss_points);
  }
}

void SlabInspector::inspect(const Slab& slab, std::size_t n, std::size_t step) {
  check_data(slab, n);
  if (n == 0) watch_missed_data();
  check_ranges(slab, n, step);
  const SlabMargins::Marks marks =
      context_.choices.observe(margins_, timed_, space_, estimator_, slab, step);
  if (!marks.by_cell.empty()) budget_.add_unweighted(n, marks.by_cell, smoothness_at_end(slab));
  context_.result.time_by_step.back() += marks.in_time;
  watch_events(slab, step);
  watch_fronts(slab, n);
  watch_poles(slab, n);
  for (std::size_t term = 0; term < context_.slopes.size(); ++term) {
    if (timed_.stated.has_peak(term)) watch_peak(slab, n, step, term);
  }
}

// Measures the quadrature error of the data on this slab, which represents `count` slabs. A step
// that follows a switch in the data is always checked, since it may contain a pulse that no other
// step does.
void SlabInspector::check_data(const Slab& slab, std::size_t n) {
  const double count = context_.do_data_move
                           ? slab.step.watched_length / slab.step.length
                           : std::max(budget_.sample_weight(n), slab.step.follows_break ? 1. : 0.);
  const std::vector<Vector> factors =
      term_factors(timed_.stated, space_, slab.step, context_.slopes);
  const std::size_t middle = factors.size() / 2 - 1;
  const double weight = space_.instants()[middle].weight;
  if (count > 0) {
    budget_.add_data(n,
                     data_error_at(timed_, formulation_, space_, slab, middle, factors[middle],
                                   weight * slab.step.length),
                     count / weight);
  }
  if (max_norm(factors.back()) == 0) return;
  budget_.add_data(
      n, data_error_at(timed_, formulation_, space_, slab, factors.size() - 1, factors.back(), 0));
}

// Marks the cells in which the quadrature misses a narrow feature of the data. Moving data are
// skipped unless the goal contains a maximum or a condition, since the mesh need not resolve a
// moving source along its whole path.
void SlabInspector::watch_missed_data() {
  if (context_.do_data_move && !has_maximum(timed_.goals()) && !margins_.are_needed()) return;
  const Forest& forest = *timed_.forest();
  const std::vector<Index> cells = cells_with_data_to_resolve(
      timed_, timed_.stated.plain(), margins_.are_needed(), formulation_.settings.gauss_points);
  if (cells.empty()) return;
  context_.result.missed_data = forest.map(forest.leaf(cells[0]), {0.5, 0.5}).position;
  Vector errors(forest.cell_count());
  for (const Index cell : cells) errors[cell] = std::max(context_.goal_size, context_.level_error);
  budget_.add_data(0, errors);
}

// Measures the quadrature error of non-smooth functions of the fields or of the goal's functionals.
// Maxima in time and threshold crossings are handled by watch_events.
void SlabInspector::check_ranges(const Slab& slab, std::size_t n, std::size_t step) {
  const RangeCheck::Errors errors = ranges_.errors_of(slab, step == 0);
  budget_.add_data(n, errors.by_cell);
  double of_terms = 0;
  for (std::size_t j = 0; j < context_.slopes.size(); ++j) {
    if (std::ranges::count(context_.suspects.competitors, j, &CompetingInstants::term) > 0) {
      continue;
    }
    of_terms += std::abs(context_.slopes[j]) * context_.enriched.roughness_of_terms()[step][j];
  }
  context_.result.range_by_step.push_back(errors.in_time + of_terms);
}

// Adds to the step's error the amount by which an event's expression could exceed its maximum or
// threshold between the instants at which it is evaluated.
void SlabInspector::watch_events(const Slab& slab, std::size_t step) {
  auto between = events_.begin();
  for (const CompetingInstants& event : context_.suspects.competitors) {
    BetweenInstants& term = *between++;
    if (slab.step.start > event.last_start) continue;
    const double gap = std::min(event.gaps[step], event.gaps[step > 0 ? step - 1 : 0]);
    const double distance =
        term.distance(slab.step, step == 0 ? context_.enriched.initial() : slab.u2.before,
                      slab.u2) +
        context_.enriched.roughness_of_terms()[step][event.term];
    context_.result.range_by_step.back() +=
        std::abs(context_.slopes[event.term]) * event.unit * std::max(0., distance - gap);
  }
}

void SlabInspector::watch_fronts(const Slab& slab, std::size_t n) {
  const Vector defects = fronts_.unresolved_cells(slab, context_.suspects.spreads);
  if (defects.empty()) return;
  context_.result.unresolved_from = slab.step.start;
  budget_.add_unweighted(n, multiplied(context_.level_error, defects), smoothness_at_end(slab));
}

void SlabInspector::watch_poles(const Slab& slab, std::size_t n) {
  if (!poles_.is_needed()) return;
  timed_.set_clock(slab.step, space_.instants().back());
  const Vector state = space_.state(slab.u2, space_.instants().back(), slab.step);
  const std::vector<Index> cells = poles_.crossings(
      timed_.with_known({{Role::unknown, space_.with_rates().space().get(), state}}));
  if (cells.empty()) return;
  context_.result.pole = pole_in(*timed_.forest(), cells[0]);
  Vector errors(timed_.forest()->cell_count());
  for (const Index cell : cells) errors[cell] = context_.level_error;
  budget_.add_unweighted(n, errors, smoothness_at_end(slab));
}

// Raises the indicators of the cells that may contain a maximum in space on this slab, since the
// adjoint controls the error at one point only, and vanishes if that point is on a Dirichlet
// boundary. The indicators are scaled by the slab's weight in the goal, or by how much this instant
// could change the event's value.
void SlabInspector::watch_peak(const Slab& slab, std::size_t n, std::size_t step,
                               std::size_t term) {
  const std::vector<CompetingInstants>& events = context_.suspects.competitors;
  const auto event = std::ranges::find(events, term, &CompetingInstants::term);
  const double excess = event == events.end() ? 0 : event->excesses[step];
  const double weight = std::abs(timed_.stated.weights_inside(slab.step, 1)[term]) +
                        std::abs(timed_.stated.weights_at_end(slab.step)[term]);
  if (excess == 0 && weight == 0) return;
  timed_.set_clock(slab.step, space_.instants().back());
  const Goals& terms = timed_.goals();
  const Vector by_functional = terms.slopes(terms.only(term), slab.enriched_functionals.back());
  const Vector& u = slab.u2.at_nodes.back();
  const Space lower = one_degree_lower(*space_.in_space());
  const Vector rougher =
      transfer(lower, transfer(*space_.in_space(), u, lower), *space_.in_space());
  const Copies& doubled = space_.with_rates();
  const double slope = std::abs(context_.slopes[term]);
  for (const SymbolicExpression& functional : functionals_in(terms.list()[term].formula)) {
    if (functional->op != Op::maximum) continue;
    const auto j = std::ranges::find(terms.stated_functionals(), functional) -
                   terms.stated_functionals().begin();
    const auto [by_cell, shares] = peak_errors(timed_, functional, *doubled.space(),
                                               doubled.pack({u}), doubled.pack({rougher}));
    const std::vector<Smoothness> smoothness = smoothness_at_end(slab);
    budget_.add_unweighted_to_sum(
        n, multiplied(slope * weight * std::abs(by_functional[j]), shares), smoothness);
    budget_.add_unweighted(n, multiplied(slope * excess / (max_norm(by_cell) + 1e-300), by_cell),
                           smoothness);
  }
}

std::vector<Smoothness> SlabInspector::smoothness_at_end(const Slab& slab) const {
  return smoothness_of(timed_.stated.plain(), *space_.in_space(), slab.u2.at_nodes.back());
}

}  // namespace pudwr::detail
