#include "fem/data/moments.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "fem/data/line_rule.hpp"
#include "fem/hp/tables.hpp"
#include "fem/kernel/basis_tables.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {
namespace {

/// The limit on boxes per cell. The jump of an `if` is integrated without bisection, but along any
/// other line of singularities the bisection would never end.
constexpr int box_budget = 6000;
/// A discontinuity closer to a side of the box than this fraction of its width counts as on that
/// side.
constexpr double sliver = 1e-11;
/// A sample that is not finite counts as zero if its weight is below this, since round-off may put
/// such a point on the singularity itself.
constexpr double on_singularity = 1e-11;
/// Bisection towards a singularity stops once this many levels in a row add a negligible amount.
constexpr int quiet_generations = 3;
/// Near a non-integrable singularity, round-off outweighs the gain from boxes thinner than this.
constexpr double thinnest_divergent_box = 1e-15;

double& coordinate_of(Point& point, int direction) { return direction == 0 ? point.x : point.y; }

struct Box {
  int view;
  Point low;
  Point high;

  double width(int direction) const { return direction == 0 ? high.x - low.x : high.y - low.y; }
  double size() const { return (width(0) > 0 ? width(0) : 1) * (width(1) > 0 ? width(1) : 1); }
  /// The line through the box along `direction`, at the coordinate `at` in the other direction.
  Box line(int direction, double at) const {
    Box result = *this;
    coordinate_of(result.low, 1 - direction) = coordinate_of(result.high, 1 - direction) = at;
    return result;
  }
  double at(int direction, double share) const {
    return (direction == 0 ? low.x : low.y) + share * width(direction);
  }
};

class Subdivision {
 public:
  Subdivision(const Formula& formula, const Forest& forest, const Leaf& leaf, int side, int order,
              double digits)
      : formula_(formula), digits_(digits) {
    orders_ = {side == 0 || side == 1 ? 1 : order, side >= 2 ? 1 : order};
    result_.values = result_.doubts = DenseMatrix(orders_[1], orders_[0]);
    for (int corner = 0; corner < 4; ++corner) {
      if (side >= 0 && std::ranges::count(side_corners[side], corner) == 0) continue;
      waiting_.push_back({static_cast<int>(views_.size()),
                          {0, 0},
                          {orders_[0] > 1 ? 0.5 : 0, orders_[1] > 1 ? 0.5 : 0}});
      views_.emplace_back(forest, leaf, side, corner);
    }
  }

  Moments run() {
    int boxes = 0;
    double before = 0;
    for (int quiet = 0; !waiting_.empty();) {
      const double total = total_;
      boxes += static_cast<int>(waiting_.size());
      for (const Box& box : std::exchange(waiting_, {})) {
        treat(box, boxes > box_budget, quiet >= quiet_generations);
      }
      const double added = total_ - total;
      diverges_ = added > 0 && added >= std::exchange(before, added);
      quiet = added > 0 && added < negligible() ? quiet + 1 : 0;
    }
    result_.doubts(0, 0) =
        std::copysign(std::max(std::abs(result_.doubts(0, 0)), unseen_), result_.doubts(0, 0));
    return std::move(result_);
  }

 private:
  double negligible() const { return std::pow(10., -digits_) * total_; }
  Enclosure on(const Box& box) const { return formula_.on(views_[box.view], box.low, box.high); }

  void treat(const Box& box, bool is_over_budget, bool is_quiet) {
    const Enclosure data = on(box);
    const double bound = box.size() * std::max(-data.range.low, data.range.high);
    const double digits =
        digits_ + (bound < total_ ? std::log10(std::max(bound / total_, 1e-30)) : 0);
    if (data.is_resolved() || digits < 0) return integrate(box, std::max(digits, 0.), 0);
    if (data.cut_count == 1 && !data.is_steep && integrate_across_cut(box, data, digits)) return;
    const bool is_spent = is_quiet && !data.is_steep && !std::isfinite(bound);
    if (is_over_budget || is_spent || !split(box)) {
      result_.is_cut = result_.is_cut || (data.cut_count > 0 && is_over_budget);
      // A thin stripe between two discontinuities may lie between all Gauss points, so the whole
      // bound on the box's integral counts as error.
      if (data.cut_count > 1 && is_over_budget && std::isfinite(bound)) unseen_ += bound;
      integrate(box, 3, data.is_singular ? 1 / caught_share : 1);
    }
  }

  /// Halves the box in both directions, or in one if the data are unresolved only along that one.
  bool split(const Box& box) {
    std::array<bool, 2> can{};
    std::array<bool, 2> should{};
    for (int direction = 0; direction < 2; ++direction) {
      const double limit = std::max(views_[box.view].resolution(box.low, direction),
                                    diverges_ ? thinnest_divergent_box : 0);
      can[direction] = box.width(direction) > limit;
      for (const double share : {1e-3, 0.5, 1 - 1e-3}) {
        if (should[direction] || box.width(direction) == 0) break;
        should[direction] = !on(box.line(direction, box.at(1 - direction, share))).is_resolved();
      }
    }
    for (int direction = 0; direction < 2; ++direction) {
      can[direction] = can[direction] && (should[direction] || !should[1 - direction]);
    }
    if (!can[0] && !can[1]) return false;
    for (int j = 0; j <= (can[1] ? 1 : 0); ++j) {
      for (int i = 0; i <= (can[0] ? 1 : 0); ++i) {
        Box half = box;
        if (can[0]) (i == 0 ? half.high.x : half.low.x) = box.at(0, 0.5);
        if (can[1]) (j == 0 ? half.high.y : half.low.y) = box.at(1, 0.5);
        waiting_.push_back(half);
      }
    }
    return true;
  }

  int points_for(const Box& box, int direction, double digits) const {
    const double for_polynomials = 0.6 * orders_[direction] * std::sqrt(box.width(direction));
    return static_cast<int>(std::ceil(2 + 1.2 * digits + for_polynomials));
  }

  void integrate(const Box& box, double digits, double doubt) {
    std::array<LineRule, 2> rules;
    for (int d = 0; d < 2; ++d) {
      add_gauss(rules[d], box.at(d, 0), box.at(d, 1), points_for(box, d, digits),
                d == 0 ? doubt : 0);
    }
    add_lines(box.view, 0, rules[1], {&rules[0], 1});
  }

  /// A direction in which the cut's level-set function is steeply monotone throughout the box.
  std::optional<int> direction_across(const Box& box, Cut cut) const {
    const CellView& view = views_[box.view];
    const Interval by_x = formula_.of_cut(cut)[1]->on(view, box.low, box.high).range;
    const Interval by_y = formula_.of_cut(cut)[2]->on(view, box.low, box.high).range;
    std::array<Interval, 2> rises{{{HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, -HUGE_VAL}}};
    for (int k = 0; k < 16; ++k) {
      const MappedPoint mapped = view.map({box.at(0, k & 1), box.at(1, k >> 1 & 1)});
      for (int d = 0; d < 2; ++d) {
        const Point along = box.width(d) * (d == 0 ? mapped.d_xi : mapped.d_eta);
        const double rise = along.x * ((k & 4) != 0 ? by_x.low : by_x.high) +
                            along.y * ((k & 8) != 0 ? by_y.low : by_y.high);
        if (!std::isfinite(rise)) return std::nullopt;
        rises[d] = {std::min(rises[d].low, rise), std::max(rises[d].high, rise)};
      }
    }
    const auto least = [&](int d) { return std::max(rises[d].low, -rises[d].high); };
    const int best = least(0) >= least(1) ? 0 : 1;
    const bool is_even = least(best) > 0.5 * std::max(-rises[best].low, rises[best].high);
    // If the level-set function is not monotone in the other direction too, the curve may turn back
    // and cross one side of the box twice.
    const bool may_turn = least(1 - best) < 0 &&
                          std::max(-rises[1 - best].low, rises[1 - best].high) > 1e-3 * least(best);
    return is_even && !may_turn ? std::optional(best) : std::nullopt;
  }

  /// The coordinate at which the cut crosses each line, found by bisection. For a line that it does
  /// not cross, the result is the line's end.
  std::vector<double> crossings(const std::vector<Box>& lines, int direction, Cut cut) const {
    const Formula& function = *formula_.of_cut(cut)[0];
    std::vector<Point> lows;
    std::vector<Point> highs;
    for (const Box& line : lines) {
      lows.push_back(line.low);
      highs.push_back(line.high);
    }
    const CellView& view = views_[lines[0].view];
    std::vector<double> at_start;
    std::vector<double> values;
    function.sample(view, lows, at_start);
    std::vector<Point> middles = lows;
    for (int step = 0; step < 52; ++step) {
      for (std::size_t i = 0; i < lines.size(); ++i) middles[i] = 0.5 * (lows[i] + highs[i]);
      function.sample(view, middles, values);
      for (std::size_t i = 0; i < lines.size(); ++i) {
        ((values[i] < cut.level) == (at_start[i] < cut.level) ? lows : highs)[i] = middles[i];
      }
    }
    for (std::size_t i = 0; i < lines.size(); ++i) values[i] = coordinate_of(highs[i], direction);
    return values;
  }

  bool integrate_across_cut(const Box& box, const Enclosure& data, double digits) {
    const std::optional<int> across = direction_across(box, data.cut);
    if (!across) return false;
    const int inner = *across;
    const int outer = 1 - inner;
    const auto rule_with = [&](int direction, std::vector<double> cuts) {
      const double margin = sliver * box.width(direction);
      std::erase_if(cuts, [&](double c) {
        return c <= box.at(direction, 0) + margin || c >= box.at(direction, 1) - margin;
      });
      result_.is_cut = result_.is_cut || !cuts.empty();
      cuts.insert(cuts.end(), {box.at(direction, 0), box.at(direction, 1)});
      std::ranges::sort(cuts);
      LineRule rule;
      for (std::size_t i = 1; i < cuts.size(); ++i) {
        if (data.is_singular && box.width(direction) > 0) {
          add_tanh_sinh(rule, cuts[i - 1], cuts[i],
                        views_[box.view].resolution(box.high, direction));
        } else {
          add_gauss(rule, cuts[i - 1], cuts[i], points_for(box, direction, digits));
        }
      }
      return rule;
    };
    if (data.is_singular && !is_singular_only_on_cut(box, inner, data.cut)) return false;
    const LineRule places = rule_with(
        outer, crossings({box.line(outer, box.at(inner, 0)), box.line(outer, box.at(inner, 1))},
                         outer, data.cut));
    if (places.empty()) return false;
    std::vector<Box> lines;
    for (const WeightedPoint& place : places) lines.push_back(box.line(inner, place.place));
    std::vector<LineRule> rules;
    for (const double crossing : crossings(lines, inner, data.cut)) {
      rules.push_back(rule_with(inner, {crossing}));
    }
    add_lines(box.view, inner, places, rules);
    return true;
  }

  /// Whether the data are resolved on all small boxes within this one that are away from the cut.
  bool is_singular_only_on_cut(const Box& box, int inner, Cut cut) const {
    constexpr int n = 6;
    const Formula& function = *formula_.of_cut(cut)[0];
    for (int k = 0; k < (box.width(1 - inner) > 0 ? n * n : n); ++k) {
      const std::array<int, 2> index =
          inner == 0 ? std::array{k % n, k / n} : std::array{k / n, k % n};
      const Box small{box.view,
                      {box.at(0, 1. * index[0] / n), box.at(1, 1. * index[1] / n)},
                      {box.at(0, (index[0] + 1.) / n), box.at(1, (index[1] + 1.) / n)}};
      const Interval range = function.on(views_[box.view], small.low, small.high).range;
      const double distance = std::max(range.low - cut.level, cut.level - range.high);
      if (distance > (range.high - range.low) / 4 && !on(small).is_resolved()) return false;
    }
    return true;
  }

  void sample_lines(int view, int inner, const LineRule& places, std::span<const LineRule> rules) {
    if (rules.size() == 1 && inner == 0) {
      std::array<std::vector<double>, 2> grid;
      for (const WeightedPoint& point : rules[0]) grid[0].push_back(point.place);
      for (const WeightedPoint& point : places) grid[1].push_back(point.place);
      return formula_.sample_grid(views_[view], grid, samples_);
    }
    points_.clear();
    for (std::size_t i = 0; i < places.size(); ++i) {
      for (const WeightedPoint& point : rules[i % rules.size()]) {
        points_.push_back(inner == 0 ? Point{point.place, places[i].place}
                                     : Point{places[i].place, point.place});
      }
    }
    formula_.sample(views_[view], points_, samples_);
  }

  /// Integrates along lines in direction `inner` through the `places`, and adds the result to the
  /// moments. `rules` has one rule for all lines, or one for each.
  void add_lines(int view, int inner, const LineRule& places, std::span<const LineRule> rules) {
    sample_lines(view, inner, places, rules);
    const auto polynomials_at = [&](int direction, double place, std::span<double> values) {
      Point reference = views_[view].to_reference({place, place});
      legendre_values(coordinate_of(reference, direction), values);
    };
    const int n = orders_[inner];
    Vector along;
    Vector across(orders_[1 - inner]);
    double* sample = samples_.data();
    for (std::size_t i = 0; i < places.size(); ++i) {
      const LineRule& rule = rules[i % rules.size()];
      along.resize(rule.size() * n);
      for (std::size_t q = 0; q < rule.size() && i < rules.size(); ++q) {
        polynomials_at(inner, rule[q].place, std::span(&along[q * n], n));
      }
      std::array<std::array<double, max_table_columns>, 2> sums{};
      for (std::size_t q = 0; q < rule.size(); ++q, ++sample) {
        if (!std::isfinite(*sample) && rule[q].weight * places[i].weight < on_singularity) {
          *sample = 0;
        }
        total_ += std::abs(*sample * rule[q].weight * places[i].weight);
        result_.samples = {std::min(result_.samples.low, *sample),
                           std::max(result_.samples.high, *sample)};
        for (int k = 0; k < n; ++k) sums[0][k] += *sample * rule[q].weight * along[q * n + k];
        for (int k = 0; k < n && rule[q].doubt != 0; ++k) {
          sums[1][k] += *sample * rule[q].doubt * along[q * n + k];
        }
      }
      polynomials_at(1 - inner, places[i].place, across);
      for (int j = 0; j < std::ssize(across); ++j) {
        for (int k = 0; k < n; ++k) {
          const int entry = inner == 0 ? j * n + k : k * orders_[0] + j;
          result_.values.entries[entry] += places[i].weight * across[j] * sums[0][k];
          result_.doubts.entries[entry] +=
              (places[i].weight * sums[1][k] + places[i].doubt * sums[0][k]) * across[j];
        }
      }
    }
  }

  const Formula& formula_;
  double digits_;
  std::array<int, 2> orders_{};
  std::vector<CellView> views_;
  std::vector<Box> waiting_;
  double total_ = 0;   // the integral of |data| so far
  double unseen_ = 0;  // a bound on the integral over boxes with several unresolved jumps
  bool diverges_ = false;
  std::vector<Point> points_;
  Vector samples_;
  Moments result_;
};

}  // namespace

Moments moments_of(const Formula& formula, const Forest& forest, const Leaf& leaf, int side,
                   int order, double digits) {
  // The error of the Gauss rules on resolved boxes is about this fraction of the permitted error.
  constexpr double left_by_rules = 0.1;
  Moments moments = Subdivision(formula, forest, leaf, side, order, digits).run();
  if (!moments.is_cut) {
    add_scaled(moments.doubts.entries, left_by_rules * std::pow(10., -digits),
               moments.values.entries);
  }
  return moments;
}

}  // namespace pudwr::detail
