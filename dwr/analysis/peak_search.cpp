#include "dwr/analysis/peak_search.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "fem/form/derivative.hpp"
#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

/// A cell's maximum is located by repeated sampling. Each round samples a grid with `climb_points`
/// points per direction, and then shrinks the grid to a quarter of its width around the best point.
constexpr int climb_points = 9;
constexpr int climb_steps = 16;
/// The maximum is located accurately in only this many of the most promising cells.
constexpr std::size_t most_climbs = 16;

/// Two peaks count as equally high if they differ by less than this fraction of their uncertainty.
constexpr double twin_share = 0.5;
constexpr std::size_t most_twins = 4;

/// A field counts as fixed by Dirichlet data at a cell's corner if it changes there by less than
/// `fixed_share` times its largest change in the cell. If a flux condition contradicts those data,
/// the field rises from the corner like r log(1/r). The unresolved rise is taken as
/// `rise_beside_fixed_corner` times that largest change.
constexpr double fixed_share = 1e-6;
constexpr double rise_beside_fixed_corner = 4;

/// The largest of a cell's samples. The batch's second output is the same expression for a less
/// accurate u.
Peak best_sample(const Patch& patch, const Batch& batch, int lane) {
  const auto& [xi, eta] = patch.groups()[batch.group].points;
  const auto value = [&](int q) { return batch.output(0)[q].v[lane]; };
  Peak peak{batch.cells[lane], nullptr, patch.shape()};
  int best = 0;
  for (int q = 0; q < batch.points; ++q) {
    if (!std::isfinite(value(q))) continue;  // for example u/r on the axis r = 0
    if (value(q) > peak.value) peak.value = value(best = q);
    peak.uncertainty = std::fmax(peak.uncertainty, std::abs(value(q) - batch.output(1)[q].v[lane]));
  }
  const int row = static_cast<int>(xi.size());
  peak.sample = best;
  peak.reference = {xi[best % row], eta[best / row]};
  for (const int q : {best - row, best + row, best % row > 0 ? best - 1 : -1,
                      (best + 1) % row > 0 ? best + 1 : -1}) {
    if (q >= 0 && q < batch.points) peak.rise = std::fmax(peak.rise, (peak.value - value(q)) / 2);
  }
  return peak;
}

/// For each field or derivative in a formula, returns two expressions: the formula's partial
/// derivative with respect to it, and its change between the two solutions.
std::vector<SymbolicExpression> slopes_and_changes(const SymbolicExpression& formula) {
  std::vector<SymbolicExpression> pairs;
  for (const Symbol& input : symbols_in(formula, Role::unknown)) {
    const SymbolicExpression field(input);
    pairs.insert(pairs.end(), {partial_derivative(formula, field), field - of_known(field)});
  }
  return pairs;
}

/// How much a formula's largest sample in a cell would rise if each field changed at that sample as
/// much as it does anywhere in the cell. The formula's own changes would underestimate this where
/// it falls steeply from its maximum, as exp(-5 u) does. The batch's outputs from index 2 on are
/// those of slopes_and_changes().
double rise_by_largest_changes(const Patch& patch, const Batch& batch, int lane, int best,
                               int output_count) {
  const auto output = [&](int k, int q) { return batch.output(k)[q].v[lane]; };
  const auto row = static_cast<int>(patch.groups()[batch.group].points[0].size());
  const std::array samples{best, 0, row - 1, batch.points - row, batch.points - 1};
  std::array<double, samples.size()> rises{};
  for (int k = 2; k < output_count; k += 2) {
    double change = 0;
    for (int q = 0; q < batch.points; ++q) change = std::fmax(change, std::abs(output(k + 1, q)));
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const bool is_fixed = std::abs(output(k + 1, samples[i])) < fixed_share * change;
      const double factor = i == 0 ? 1 : is_fixed ? rise_beside_fixed_corner : 0;
      rises[i] += factor * change * std::abs(output(k, samples[i]));
    }
  }
  double largest = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double rise = rises[i] + output(0, samples[i]) - output(0, best);
    if (std::isfinite(rise)) largest = std::max(largest, rise);
  }
  return largest;
}

void climb_from_reference(Peak& peak, const Space& space, const Arguments& arguments) {
  if (peak.shape.kind == Measure::Kind::corners) return;
  const Degrees degrees = std::ranges::max(space.layout(peak.cell).degrees);
  double reach = 0.5 / std::ranges::min(degrees);
  for (int step = 0; step < climb_steps; ++step, reach /= 4) {
    Patch::Group group{space.forest().extra_degrees(peak.cell), {}, {}};
    for (int direction = 0; direction < 2; ++direction) {
      const double centre = direction == 0 ? peak.reference.x : peak.reference.y;
      const bool moves = peak.shape.kind == Measure::Kind::cells ||
                         direction == direction_of_side(peak.shape.part);
      for (int i = 0; i < (moves ? climb_points : 1); ++i) {
        group.points[direction].push_back(
            moves ? std::clamp(centre + reach * (2. * i / (climb_points - 1) - 1), 0., 1.)
                  : centre);
      }
    }
    Patch patch(space.forest(), peak.cell, peak.shape, group);
    const SymbolicExpression value = patch.pull_back(peak.term->integrand);
    Kernel(patch, std::array{value, value})
        .run(arguments, Schedule::serial, 0, [&](const Batch& batch) {
          const Peak best = best_sample(patch, batch, 0);
          if (best.value <= peak.value) return;
          peak.value = best.value;
          peak.reference = best.reference;
        });
  }
}

void climb(Peak& peak, const Space& space, const Arguments& arguments) {
  climb_from_reference(peak, space, arguments);
  if (!(peak.hidden.height > peak.value)) return;
  Peak other = peak;
  other.reference = peak.hidden.reference;
  other.value = -HUGE_VAL;
  climb_from_reference(other, space, arguments);
  if (other.value > peak.value) peak = other;
}

bool share_a_vertex(const Peak& a, const Peak& b, const Forest& forest) {
  const std::array<Index, 4> own = forest.governing_vertices(forest.leaf(a.cell));
  const std::array<Index, 4> theirs = forest.governing_vertices(forest.leaf(b.cell));
  return std::ranges::find_first_of(own, theirs) != own.end();
}

bool is_summit(const Peak& peak, const std::vector<Peak>& others, const Forest& forest) {
  return std::ranges::none_of(others, [&](const Peak& other) {
    return other.value > peak.value && share_a_vertex(peak, other, forest);
  });
}

}  // namespace

SymbolicExpression of_known(const SymbolicExpression& value) {
  return substitute(value, Role::unknown,
                    [](Symbol s) { return symbol(Role::known, s.component, s.derivative); });
}

std::vector<Peak> sample_cells(const std::vector<Form::Term>& terms, const Space& space,
                               const Arguments& arguments, Purpose purpose) {
  const Quadrature grid{[&](int extra_degree) {
    const int intervals =
        2 * std::ranges::max(space.layout_for({extra_degree, extra_degree}).degrees)[0];
    QuadratureRule rule;
    // Chebyshev points, since a polynomial varies fastest next to the cell's sides.
    for (int i = 0; i <= intervals; ++i) {
      rule.points.push_back((1 - std::cos(std::numbers::pi * i / intervals)) / 2);
    }
    return rule;
  }};
  std::vector<Peak> peaks;
  for (const Form::Term& term : terms) {
    std::vector<SymbolicExpression> formulas{term.integrand, of_known(term.integrand)};
    const Feature feature(term.integrand);
    const bool may_hide = purpose == Purpose::locate && !features_in(term.integrand).empty() &&
                          !is_ramp(term.integrand);
    if (may_hide) std::ranges::copy(feature.inputs(), std::back_inserter(formulas));
    if (purpose == Purpose::estimate_error) {
      std::ranges::copy(slopes_and_changes(term.integrand), std::back_inserter(formulas));
    }
    for (Patch& patch : make_patches(space.forest(), term.measure, grid)) {
      const std::size_t first = peaks.size();
      peaks.resize(first + patch.cells().size());
      std::vector<SymbolicExpression> outputs;
      for (const SymbolicExpression& formula : formulas) {
        outputs.push_back(patch.pull_back(formula));
      }
      Kernel(patch, outputs).run(arguments, Schedule::independent, 0, [&](const Batch& batch) {
        for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
          Peak& peak = peaks[first + batch.first + lane] = best_sample(patch, batch, lane);
          peak.term = &term;
          if (may_hide) peak.hidden = find_hidden_summit(feature, patch, batch, lane, 2, 0, true);
          peak.rise = std::max(peak.rise, peak.hidden.height - peak.value);
          if (purpose == Purpose::locate) continue;
          peak.uncertainty =
              std::max(peak.uncertainty, rise_by_largest_changes(patch, batch, lane, peak.sample,
                                                                 static_cast<int>(outputs.size())));
        }
      });
    }
  }
  return peaks;
}

Peak find_peak(std::vector<Peak>& peaks, const Space& space, const Arguments& arguments,
               bool favours_competitors) {
  const auto optimistic_value = [&](const Peak& peak) {
    return peak.value + (favours_competitors ? peak.uncertainty : 0);
  };
  const double reached = std::ranges::max(peaks, {}, &Peak::value).value;
  std::ranges::stable_sort(peaks, std::greater(),
                           [&](const Peak& peak) { return optimistic_value(peak) + peak.rise; });
  const std::span climbed = std::span(peaks).first(std::min(most_climbs, peaks.size()));
  for (Peak& peak : climbed) {
    if (optimistic_value(peak) + peak.rise >= reached) climb(peak, space, arguments);
  }
  Peak best = std::ranges::max(peaks, {}, &Peak::value);
  for (const Peak& competitor : climbed) {
    if (optimistic_value(competitor) > optimistic_value(best) &&
        is_summit(competitor, peaks, space.forest())) {
      best = competitor;
    }
  }
  return best;
}

std::vector<Peak> with_twins(const Peak& best, const std::vector<Peak>& peaks,
                             const Forest& forest) {
  std::vector<Peak> twins{best};
  for (const Peak& peak : std::span(peaks).first(std::min(most_climbs, peaks.size()))) {
    const auto is_beside = [&](const Peak& twin) { return share_a_vertex(peak, twin, forest); };
    const double tolerance = twin_share * std::max(peak.uncertainty, best.uncertainty);
    if (twins.size() < most_twins && std::abs(peak.value - best.value) < tolerance &&
        std::ranges::none_of(twins, is_beside) && is_summit(peak, peaks, forest)) {
      twins.push_back(peak);
    }
  }
  return twins;
}

}  // namespace pudwr::detail
