#include "fem/data/threshold_integral.hpp"

#include <algorithm>

#include "fem/data/cell_function.hpp"
#include "fem/data/grid_of_values.hpp"
#include "fem/form/derivative.hpp"
#include "fem/form/field_thresholds.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/basis_tables.hpp"
#include "mesh/geometry/bisection.hpp"

namespace pudwr::detail {
namespace {

/// A cell is divided into about this many boxes at most. The last ones are integrated undivided,
/// and the difference between two Gauss rules is their error estimate.
constexpr int most_threshold_boxes = 100;
/// A box is divided while its two Gauss rules differ by more than this fraction of the largest
/// value that |integrand times Jacobian determinant| has taken in the cell.
constexpr double accuracy_of_box = 1e-12;
/// The relative round-off of a cell's integral, including that in the positions of the level
/// curves.
constexpr double round_off_of_cell = 1e-13;
/// The finer rule has the fields' degree plus this many points in each direction.
constexpr int spare_points_of_rule = 10;
// The coarser rule, which checks the finer one, has this many points fewer.
constexpr int fewer_points_of_check = 3;
/// A box is divided unless, in one direction, the level-set function is monotone with at least this
/// fraction of its slope in the other. The level curve is then a graph of bounded slope.
constexpr double least_rise_across = 0.5;

}  // namespace

class ThresholdIntegral::Cell {
 public:
  Cell(const ThresholdIntegral& integral, const Request& request, ConstView u, Index cell)
      : integral_(integral),
        request_(request),
        function_(*request.space, u, cell, integral.symbols_),
        inputs_(2 + integral.symbols_.size() + integral.thresholds_.size()),
        truths_(std::span(inputs_).last(integral.thresholds_.size())) {}

  /// Samples the level-set function a - b of each threshold a < b on a grid in a box.
  std::vector<GridOfValues> sample(const BoundingBox& box) {
    const int size = grid_size();
    std::vector<GridOfValues> grids(truths_.size(), {size});
    ranges_.assign(inputs_.size(), {HUGE_VAL, -HUGE_VAL});
    for (int j = 0; j < size; ++j) {
      function_.choose_line(0, std::lerp(box.low.y, box.high.y, j / (size - 1.)));
      for (int i = 0; i < size; ++i) {
        function_.evaluate(std::lerp(box.low.x, box.high.x, i / (size - 1.)), inputs_);
        for (std::size_t k = 0; k < grids.size(); ++k) grids[k].values.push_back(gap(k));
        for (std::size_t n = 0; n < ranges_.size(); ++n) {
          ranges_[n] = {std::min(ranges_[n].low, inputs_[n]),
                        std::max(ranges_[n].high, inputs_[n])};
        }
      }
    }
    for (std::size_t k = 0; k < grids.size(); ++k) {
      const Enclosure enclosure = integral_.gaps_[k][0](ranges_);
      if (enclosure.is_resolved()) continue;
      grids[k].bounds = {enclosure.range.low + shift(k), enclosure.range.high + shift(k)};
    }
    return grids;
  }

  Result integrate() {
    std::vector<BoundingBox> boxes{{{0, 0}, {1, 1}}};
    result_.slopes.assign(integral_.symbols_.size(),
                          DenseMatrix(request_.orders[1], request_.orders[0]));
    for (std::size_t i = 0; i < boxes.size(); ++i) {
      const BoundingBox box = boxes[i];
      if (treat(box, i == 0, std::ssize(boxes) < most_threshold_boxes)) continue;
      const Point half = 0.5 * box.size();
      for (int child = 0; child < 4; ++child) {
        const Point low =
            box.low + Point{corner_point(child).x * half.x, corner_point(child).y * half.y};
        boxes.push_back({low, low + half});
      }
    }
    result_.error += round_off_of_cell * largest_density_;
    return std::move(result_);
  }

 private:
  /// The parallel lines along which a box is integrated: their direction, the box's extent along
  /// and across them, and the thresholds whose level curves may cross the box.
  struct Lines {
    int direction;
    Interval along;
    Interval across;
    std::vector<std::size_t> active;
  };

  int grid_size() const { return function_.degree() + 4; }
  double shift(std::size_t k) const { return request_.shifts.empty() ? 0 : request_.shifts[k]; }
  double gap(std::size_t k) const { return integral_.gaps_[k][0].value_at(inputs_) + shift(k); }
  void set_truths() {
    for (std::size_t k = 0; k < truths_.size(); ++k) {
      truths_[k] = compute(integral_.thresholds_[k]->op, gap(k), 0);
    }
  }

  /// The integrand's range in the last box if it is too steep there for a Gauss rule, and else 0.
  double height_of_narrow_peak() {
    std::ranges::fill(std::span(ranges_).last(truths_.size()), Interval{0, 1});
    const Enclosure enclosure = integral_.integrand_[0](ranges_);
    const double height = enclosure.range.high - enclosure.range.low;
    return enclosure.is_abrupt && std::isfinite(height) ? height : 0;
  }

  /// Adds the integral over a box to the result. Returns false instead if the box must be divided.
  bool treat(const BoundingBox& box, bool is_whole_cell, bool may_divide) {
    const std::vector<GridOfValues> grids = sample(box);
    std::vector<std::size_t> active;
    std::array steadiness{HUGE_VAL, HUGE_VAL};
    for (std::size_t k = 0; k < grids.size(); ++k) {
      const Interval range = grids[k].range();
      if (range.low > 0 || range.high < 0 || range.low == range.high) continue;
      active.push_back(k);
      for (const int d : {0, 1}) steadiness[d] = std::min(steadiness[d], grids[k].steadiness(d));
    }
    if (is_whole_cell) {
      result_.is_cut = !active.empty();
      set_truths();
      for (const double truth : truths_) result_.holds.push_back(truth != 0);
      if (!result_.is_cut && !request_.integrates_uncut) return true;
    }
    const int direction = steadiness[0] >= steadiness[1] ? 0 : 1;
    const double unseen = height_of_narrow_peak();
    if (may_divide && (unseen > 0 || !(steadiness[direction] > least_rise_across))) return false;
    const Interval in_xi{box.low.x, box.high.x};
    const Interval in_eta{box.low.y, box.high.y};
    const Lines lines{direction, direction == 0 ? in_xi : in_eta, direction == 0 ? in_eta : in_xi,
                      active};
    const std::vector<double> breaks = breaks_across(lines);
    const int points = function_.degree() + spare_points_of_rule;
    const double coarse = integrate_box(lines, breaks, points - fewer_points_of_check, nullptr);
    std::vector<DenseMatrix> slopes = result_.slopes;
    const double fine =
        integrate_box(lines, breaks, points, request_.orders[0] > 0 ? &slopes : nullptr);
    if (may_divide && std::abs(fine - coarse) > accuracy_of_box * largest_density_) return false;
    result_.value += fine;
    result_.error += std::abs(fine - coarse);
    // Both rules miss a peak or a band that is too narrow for the samples, so the whole box is in
    // doubt.
    const Point middle = 0.5 * (box.low + box.high);
    function_.choose_line(0, middle.y);
    double doubt = unseen * function_.evaluate(middle.x, inputs_);
    for (const std::size_t k : active) {
      if (grids[k].changes_sign() || grids[k].steadiness(direction) > 0) continue;
      doubt += std::abs(jump_at(middle.x, k));
    }
    result_.error += box.size().x * box.size().y * doubt;
    result_.slopes = std::move(slopes);
    return true;
  }

  /// The positions on the selected line at which a threshold switches, each with the threshold's
  /// index.
  std::vector<std::pair<double, std::size_t>> roots(Interval ends,
                                                    const std::vector<std::size_t>& active) {
    std::vector<std::pair<double, std::size_t>> found;
    for (const std::size_t k : active) {
      const auto gap_at = [&](double t) {
        function_.evaluate(t, inputs_);
        return gap(k);
      };
      double low = ends.low;
      bool is_below = gap_at(low) < 0;
      for (int i = 1; i < grid_size(); ++i) {
        const double high = std::lerp(ends.low, ends.high, i / (grid_size() - 1.));
        if (is_below != (gap_at(high) < 0)) {
          const double sign = is_below ? 1 : -1;
          found.emplace_back(root_between(low, high, [&](double t) { return sign * gap_at(t); }),
                             k);
          is_below = !is_below;
        }
        low = high;
      }
    }
    std::ranges::sort(found);
    return found;
  }

  /// The positions at which the outer integral is split: the box's two ends, and wherever a level
  /// curve passes through the ends of the lines. The line integrals have a kink there.
  std::vector<double> breaks_across(const Lines& lines) {
    std::vector<double> breaks{lines.across.low, lines.across.high};
    for (const double end : {lines.along.low, lines.along.high}) {
      function_.choose_line(1 - lines.direction, end);
      for (const auto& root : roots(lines.across, lines.active)) breaks.push_back(root.first);
    }
    std::ranges::sort(breaks);
    return breaks;
  }

  double integrate_box(const Lines& lines, const std::vector<double>& breaks, int points,
                       std::vector<DenseMatrix>* slopes) {
    const QuadratureRule& rule = gauss_rule(points);
    const int d = lines.direction;
    Vector across(request_.orders[1 - d]);
    double sum = 0;
    for (std::size_t piece = 1; piece < breaks.size(); ++piece) {
      const double width = breaks[piece] - breaks[piece - 1];
      for (int q = 0; q < points && width > 0; ++q) {
        const double place = breaks[piece - 1] + width * rule.points[q];
        function_.choose_line(d, place);
        on_line_.assign(slopes != nullptr ? slopes->size() : 0, Vector(request_.orders[d]));
        sum += width * rule.weights[q] * integrate_line(lines, rule);
        if (slopes == nullptr) continue;
        legendre_values(place, across);
        for (std::size_t s = 0; s < on_line_.size(); ++s) {
          for (int j = 0; j < std::ssize(across); ++j) {
            for (int i = 0; i < request_.orders[d]; ++i) {
              (d == 0 ? (*slopes)[s](j, i) : (*slopes)[s](i, j)) +=
                  width * rule.weights[q] * across[j] * on_line_[s][i];
            }
          }
        }
      }
    }
    return sum;
  }

  double integrate_line(const Lines& lines, const QuadratureRule& rule) {
    double sum = 0;
    const auto add_stretch = [&](double from, double to) {
      for (int q = 0; q < rule.point_count && to > from; ++q) {
        const double t = std::lerp(from, to, rule.points[q]);
        const double determinant = function_.evaluate(t, inputs_);
        set_truths();
        const double density = determinant * integral_.integrand_[0].value_at(inputs_);
        largest_density_ = std::fmax(largest_density_, std::abs(density));
        sum += (to - from) * rule.weights[q] * density;
        add_slopes(t, (to - from) * rule.weights[q] * determinant, integral_.integrand_);
      }
    };
    double from = lines.along.low;
    for (const auto& [t, k] : roots(lines.along, lines.active)) {
      add_stretch(std::exchange(from, t), t);
      if (!on_line_.empty()) add_motion_of_root(t, k, lines.along.high - lines.along.low);
    }
    add_stretch(from, lines.along.high);
    return sum;
  }

  /// Adds the derivative due to the motion of the root t of threshold k: the integrand's jump
  /// there, divided by the slope of the level-set function.
  void add_motion_of_root(double t, std::size_t k, double width) {
    const double step = 1e-5 * width;
    function_.evaluate(t + step, inputs_);
    const double after = gap(k);
    function_.evaluate(t - step, inputs_);
    const double slope = std::abs(after - gap(k)) / (2 * step);
    add_slopes(t, jump_at(t, k) / slope, integral_.gaps_[k]);
  }

  /// The integrand's change if threshold k stops holding at a point of the current line, times the
  /// Jacobian determinant.
  double jump_at(double t, std::size_t k) {
    const double determinant = function_.evaluate(t, inputs_);
    set_truths();
    truths_[k] = 0;
    const double above = integral_.integrand_[0].value_at(inputs_);
    truths_[k] = 1;
    return determinant * (above - integral_.integrand_[0].value_at(inputs_));
  }

  /// Adds `weight` times the derivatives of a formula to on_line_. formula[0] is the formula, and
  /// formula[1 + s] its derivative with respect to symbol s.
  void add_slopes(double t, double weight, const std::vector<EnclosureProgram>& formula) {
    if (on_line_.empty()) return;
    polynomials_.resize(on_line_[0].size());
    legendre_values(t, polynomials_);
    for (std::size_t s = 0; s < on_line_.size(); ++s) {
      const double slope = weight * formula[1 + s].value_at(inputs_);
      for (std::size_t i = 0; i < polynomials_.size() && std::isfinite(slope); ++i) {
        on_line_[s][i] += slope * polynomials_[i];
      }
    }
  }

  const ThresholdIntegral& integral_;
  const Request& request_;
  CellFunction function_;
  Vector inputs_;
  std::span<double> truths_;
  std::vector<Interval> ranges_;  // of the inputs, in the box that was sampled last
  // For each symbol, the Legendre coefficients of the derivative along the current line.
  std::vector<Vector> on_line_;
  Vector polynomials_;
  double largest_density_ = 0;
  Result result_;
};

ThresholdIntegral::ThresholdIntegral(const SymbolicExpression& integrand)
    : formula_(with_smooth_thresholds(integrand)),
      thresholds_(thresholds_in(formula_)),
      symbols_(symbols_in(integrand, Role::unknown)) {
  // An EnclosureProgram reads a symbol with component i from input i. Inputs 0 and 1 are x and y.
  const auto input = [](std::ptrdiff_t number) {
    return symbol(Role::known, 2 + static_cast<int>(number));
  };
  const auto programs_of = [&](const SymbolicExpression& formula, bool has_truths) {
    const SymbolicExpression plain = rewrite_deeply(
        formula, [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
          if (node->op == Op::data) {
            return rebuilt->arguments.empty() ? rebuilt : rebuilt->arguments[0];
          }
          if (node->op == Op::symbol && node->symbol.role == Role::unknown) {
            return input(std::ranges::find(symbols_, node->symbol) - symbols_.begin());
          }
          const auto found = std::ranges::find(thresholds_, node);
          return has_truths && found != thresholds_.end()
                     ? input(std::ssize(symbols_) + (found - thresholds_.begin()))
                     : rebuilt;
        });
    std::vector programs{EnclosureProgram(plain)};
    for (std::ptrdiff_t s = 0; s < std::ssize(symbols_); ++s) {
      programs.emplace_back(partial_derivative(plain, input(s)));
    }
    return programs;
  };
  integrand_ = programs_of(formula_, true);
  for (const SymbolicExpression& threshold : thresholds_) {
    gaps_.push_back(programs_of(threshold->arguments[0] - threshold->arguments[1], false));
  }
}

ThresholdIntegral::Result ThresholdIntegral::on_cell(const Request& request, Index cell) const {
  return Cell(*this, request, request.u, cell).integrate();
}

std::vector<std::pair<Interval, double>> ThresholdIntegral::compare(const Request& request,
                                                                    ConstView other,
                                                                    Index cell) const {
  const BoundingBox whole{{0, 0}, {1, 1}};
  const std::vector<GridOfValues> own = Cell(*this, request, request.u, cell).sample(whole);
  std::vector<GridOfValues> changes = Cell(*this, request, other, cell).sample(whole);
  std::vector<std::pair<Interval, double>> result;
  for (std::size_t k = 0; k < own.size(); ++k) {
    add_scaled(changes[k].values, -1, own[k].values);
    result.emplace_back(own[k].range(), changes[k].largest(0, 0));
  }
  return result;
}

}  // namespace pudwr::detail
