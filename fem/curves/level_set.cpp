#include "fem/curves/level_set.hpp"

#include "fem/form/derivative.hpp"
#include "mesh/domain/fitting.hpp"
#include "mesh/editing/limits.hpp"
#include "mesh/geometry/bisection.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

/// The search box is halved at least this often, so that the boxes are smaller than the margin
/// round the domain.
constexpr int least_search_depth = 4;
constexpr int most_search_depth = 40;
constexpr std::size_t most_search_boxes = 40'000;
/// The search fails if boxes that may contain a closed curve or a branch point still cover this
/// fraction of the area at the end. A thin strip is tolerated, such as along the branch cut of
/// atan2.
constexpr double most_undecided_area = 1e-4;
/// One tracing step turns by at most this angle in radians. Its length is bounded by the two
/// fractions of the domain's size below.
constexpr double most_turn_of_step = 0.1;
constexpr double longest_tracing_step = 1. / 64;
constexpr double shortest_tracing_step = 1e-13;
constexpr std::size_t most_tracing_steps = 100'000;

struct CannotTrace {};

Point to_the_left(Point a) { return 1 / length(a) * Point{-a.y, a.x}; }

class Tracer {
 public:
  Tracer(const SymbolicExpression& formula, const CellFinder& domain)
      : function_(formula), domain_(domain), extent_(domain.extent()) {
    // The margins around the domain are irregular, so that box corners avoid round coordinates,
    // through which users' curves often pass.
    const Point size = domain.bounds().size();
    frame_ = {domain.bounds().low - Point{0.1031 * size.x, 0.1187 * size.y},
              domain.bounds().high + Point{0.1123 * size.x, 0.0971 * size.y}};
  }

  std::vector<CurveSegment> all_curves() {
    search();
    const BoxTree boxes(items_of(boxes_));
    std::vector<BoundingBox> places;
    for (const Point seed : seeds_) places.push_back({seed, seed});
    const BoxTree seeds(items_of(places));
    std::vector<bool> is_reached(seeds_.size());
    std::vector<CurveSegment> segments;
    for (std::size_t i = 0; i < seeds_.size(); ++i) {
      if (is_reached[i]) continue;
      const std::vector<Point> points = curve_through(seeds_[i], boxes);
      for (std::size_t k = 1; k < points.size(); ++k) {
        for (const Index seed : seeds.meeting(box_round(points[k - 1], points[k]))) {
          if (passes(points[k - 1], points[k], seeds_[seed])) is_reached[seed] = true;
        }
      }
      if (points.size() < 2) continue;
      const auto last = static_cast<int>(points.size()) - 1;
      const auto at = [&](double s) {
        const int k = std::min(static_cast<int>(s), last - 1);
        return between(points[k], points[k + 1], s - k);
      };
      std::ranges::move(fitted_segments({at, even_samples(0, last, last)}),
                        std::back_inserter(segments));
      if (std::ssize(segments) > max_pieces_of_curve) throw CannotTrace{};
    }
    return segments;
  }

 private:
  static std::vector<BoxTree::Item> items_of(const std::vector<BoundingBox>& boxes) {
    std::vector<BoxTree::Item> items;
    for (const BoundingBox& box : boxes) items.push_back({box, static_cast<Index>(items.size())});
    return items;
  }
  static BoundingBox box_round(Point a, Point b) {
    BoundingBox box{a, a};
    box.add(b);
    return box.widened(most_turn_of_step * length(b - a));
  }

  /// Whether all gradients in the box are within a right angle of each other. The zero set then has
  /// no closed curve and no branch point in the box (Plantinga and Vegter, 2004).
  bool is_simple(const BoundingBox& box) const {
    const Interval by_x = function_.range(1, box);
    const Interval by_y = function_.range(2, box);
    const auto least_product = [](Interval a) {
      return std::min({a.low * a.high, a.low * a.low, a.high * a.high});
    };
    return least_product(by_x) + least_product(by_y) > 0;
  }

  void add_box(const BoundingBox& box) {
    boxes_.push_back(box);
    const std::array corners{box.low, Point{box.high.x, box.low.y}, box.high,
                             Point{box.low.x, box.high.y}};
    for (int k = 0; k < 4; ++k) {
      const auto at = [&](double t) {
        return corners[k] + t * (corners[(k + 1) % 4] - corners[k]);
      };
      // Going round the box, the formula turns from negative to positive once for each curve that
      // crosses the box. That point becomes a seed for tracing the curve.
      if (function_.value(at(0)) < 0 && function_.value(at(1)) >= 0) {
        seeds_.push_back(at(bisect(0, 1, [&](double t) { return function_.value(at(t)) < 0; })));
      }
    }
  }

  void search() {
    std::vector<BoundingBox> waiting{frame_};
    std::size_t count = 0;
    double undecided = 0;
    for (int depth = 0; !waiting.empty(); ++depth) {
      const bool is_last =
          (count += waiting.size()) > most_search_boxes / 2 || depth == most_search_depth;
      for (const BoundingBox& box : std::exchange(waiting, {})) {
        const Interval range = function_.range(0, box);
        if (range.low > 0 || range.high < 0 || !domain_.may_meet(box)) continue;
        const bool is_decided = depth >= least_search_depth && is_simple(box);
        if (is_decided || is_last) {
          add_box(box);
          if (!is_decided) undecided += std::ldexp(1, -2 * depth);
          continue;
        }
        const Point half = 0.5 * box.size();
        for (int child = 0; child < 4; ++child) {
          const Point low =
              box.low + Point{corner_point(child).x * half.x, corner_point(child).y * half.y};
          waiting.push_back({low, low + half});
        }
      }
    }
    if (undecided > most_undecided_area) throw CannotTrace{};
  }

  /// The zero on the line through a point in a direction, by Newton's method. It is not finite if
  /// there is none nearby.
  Point zero_along(Point point, Point direction) const {
    double last = HUGE_VAL;
    for (int step = 0; step < 30; ++step) {
      const double value = function_.value(point);
      if (value == 0) return point;
      const double way = -value / scalar_product(function_.gradient(point), direction);
      if (!(std::abs(way) < last)) break;
      point = point + way * direction;
      last = std::abs(way);
      if (last < 1e-17 * extent_) break;
    }
    return last < 1e-11 * (extent_ + length(point)) ? point : Point{NAN, NAN};
  }

  /// The point of the curve at the fraction t of the way between two of its points.
  Point between(Point from, Point to, double t) const {
    if (t == 0 || t == 1) return t == 0 ? from : to;
    return zero_along(from + t * (to - from), to_the_left(to - from));
  }

  bool passes(Point from, Point to, Point point) const {
    const double t = scalar_product(point - from, to - from) / scalar_product(to - from, to - from);
    return t > -1e-3 && t < 1 + 1e-3 &&
           length(between(from, to, t) - point) < 1e-11 * (extent_ + length(point));
  }

  /// Traces a curve by predictor-corrector steps, until it closes or leaves the search frame. No
  /// step is longer than the search boxes that it meets, so no feature of the curve is skipped.
  std::vector<Point> walk(Point seed, double sign, const BoxTree& boxes) const {
    std::vector<Point> points{seed};
    for (double step = longest_tracing_step * extent_;
         frame_.meets({points.back(), points.back()});) {
      const Point from = points.back();
      const Point tangent = sign * to_the_left(function_.gradient(from));
      const Point guess = from + step * tangent;
      const Point to = zero_along(guess, to_the_left(tangent));
      const bool is_good =
          length(to - guess) < most_turn_of_step * step &&
          std::abs(turn_between(tangent, sign * to_the_left(function_.gradient(to)))) <
              most_turn_of_step &&
          std::ranges::all_of(boxes.meeting(box_round(from, to)),
                              [&](Index box) { return step <= length(boxes_[box].size()); });
      step = is_good ? std::min(1.5 * step, longest_tracing_step * extent_) : step / 2;
      if (step < shortest_tracing_step * extent_ || points.size() > most_tracing_steps) {
        if (domain_.is_well_inside(from)) throw CannotTrace{};
        break;
      }
      if (!is_good) continue;
      const bool closes = points.size() > 2 && passes(from, to, seed);
      points.push_back(closes ? seed : to);
      if (closes) break;
    }
    return points;
  }

  std::vector<Point> curve_through(Point seed, const BoxTree& boxes) const {
    std::vector<Point> forwards = walk(seed, 1, boxes);
    if (forwards.size() > 1 && length(forwards.back() - seed) == 0) return forwards;
    std::vector<Point> points = walk(seed, -1, boxes);
    std::ranges::reverse(points);
    points.insert(points.end(), forwards.begin() + 1, forwards.end());
    // Trim the curve's ends far outside the domain, where the formula may be singular.
    const auto is_near = [&](Point point) {
      return domain_.may_meet(
          BoundingBox{point, point}.widened(2 * longest_tracing_step * extent_));
    };
    while (!points.empty() && !is_near(points.back())) points.pop_back();
    points.erase(points.begin(), std::ranges::find_if(points, is_near));
    return points;
  }

  LevelSet function_;
  const CellFinder& domain_;
  double extent_;
  BoundingBox frame_;
  std::vector<BoundingBox> boxes_;  // the boxes in which the formula may vanish
  std::vector<Point> seeds_;        // zeros on the sides of these boxes
};

}  // namespace

LevelSet::LevelSet(const SymbolicExpression& formula)
    : programs_{EnclosureProgram(formula), EnclosureProgram(spatial_derivative(formula, 0)),
                EnclosureProgram(spatial_derivative(formula, 1))} {}

Point LevelSet::gradient(Point point) const {
  const std::array inputs{point.x, point.y};
  return {programs_[1].value_at(inputs), programs_[2].value_at(inputs)};
}

Interval LevelSet::range(int which, const BoundingBox& box) const {
  return programs_[which](
             EnclosureProgram::Inputs{{{box.low.x, box.high.x}, {box.low.y, box.high.y}}})
      .range;
}

std::optional<std::vector<CurveSegment>> zero_lines(const SymbolicExpression& formula,
                                                    const CellFinder& domain) {
  try {
    return Tracer(formula, domain).all_curves();
  } catch (const CannotTrace&) {
    return std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;  // the formula has no derivative, or the curve cannot be fitted
  }
}

}  // namespace pudwr::detail
