#include "mesh/domain/fitting.hpp"

#include <algorithm>
#include <list>
#include <span>

#include "mesh/editing/limits.hpp"
#include "mesh/geometry/bisection.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// Chebyshev fits have the degree `degree_of_fit`. A fit has converged if its terms from
/// `converged_degree` on are negligible.
constexpr int degree_of_fit = 32;
constexpr int converged_degree = 27;
/// A segment's tangent turns by at most `most_turning` in total, so that the segment is a graph
/// over its chord. The turning is measured on `turning_intervals` equal steps of the parameter.
constexpr double most_turning = 91 * one_degree;
constexpr int turning_intervals = 16;
/// A fit is rejected if one step of the parameter covers more than this fraction of the segment,
/// since the curve may jump there.
constexpr double most_in_one_step = 0.8;
/// An arc that turns by less than this angle is stored as a Chebyshev series, since computing with
/// its distant centre would lose digits.
constexpr double shallowest_arc = 0.05;
/// The round-off of a point, relative to its distance from the origin plus the curve's extent.
constexpr double round_off_of_points = 1e-15;
/// The largest allowed distance of a segment from the curve, relative to the curve's extent and
/// apart from round-off.
constexpr double largest_miss_of_fit = 1e-12;
/// A piece shorter than this fraction of both neighbours (a stub) merely encloses a corner or a
/// jump in curvature, so the neighbours are extended over it.
constexpr double stub_of_break = 0.05;

/// The sum of the absolute angles between consecutive directions.
double total_turning(std::span<const Point> directions) {
  double sum = 0;
  for (std::size_t i = 1; i < directions.size(); ++i) {
    sum += std::abs(turn_between(directions[i - 1], directions[i]));
  }
  return sum;
}

std::optional<CurveSegment> circular_arc(Point from, Point middle, Point to) {
  const double turn = 2 * turn_between(middle - from, to - middle);
  if (!(std::abs(turn) > shallowest_arc)) return std::nullopt;
  const Point centre = circumcentre(from, middle, to);
  const Point ray = from - centre;
  return CurveSegment{from,          to, centre, ray, (turn > 0 ? 1 : -1) * Point{-ray.y, ray.x},
                      std::abs(turn)};
}

class CurveFitter {
 public:
  explicit CurveFitter(const ParametricCurve& curve) : curve_(curve) {
    BoundingBox box;
    for (const double s : curve.samples) box.add(points_.emplace_back(at(s)));
    extent_ = length(box.size());
    round_off_ = round_off_of_points * (extent_ + std::max(length(box.low), length(box.high)));
  }

  std::vector<CurveSegment> all_segments() {
    halve(curve_.samples.front(), curve_.samples.back());
    merge_shortest_first();
    for (auto piece = pieces_.begin(); piece != pieces_.end();) {
      piece = absorb_stub(piece) ? pieces_.erase(piece) : std::next(piece);
    }
    merge_shortest_first();
    std::vector<CurveSegment> segments;
    for (Piece& piece : pieces_) {
      // A tiny piece left over at a corner is dropped, since it is too short to be an edge.
      if (piece.chord() <= 10 * (largest_miss_of_fit * extent_ + round_off_)) continue;
      piece.segment.from = segments.empty() ? points_.front() : segments.back().to;
      segments.push_back(piece.segment);
    }
    if (!segments.empty()) segments.back().to = points_.back();
    return segments;
  }

  /// The segment from parameter a to b, if one fits.
  std::optional<CurveSegment> fit(double a, double b) const {
    std::vector<Point> points;
    std::vector<Point> steps;
    for (const double s : even_samples(a, b, turning_intervals)) {
      points.push_back(at(s));
      if (s > a) steps.push_back(points.back() - points.end()[-2]);
    }
    CurveSegment segment{points.front(), points.back()};
    const double chord = length(segment.to - segment.from);
    // A short segment may deviate further from the curve, since what matters is the area between
    // them.
    const double tolerance =
        std::max({curve_.tolerance * extent_, round_off_,
                  extent_ * std::min(largest_miss_of_fit, round_off_of_points * extent_ / chord)});
    const Point middle = points[turning_intervals / 2];
    const auto [first, last] = samples_within(a, b);
    points.insert(points.end(), points_.begin() + first, points_.begin() + last);
    const auto misses = [&](CurveSegment& candidate, double allowed) {
      const auto miss = [&](Point point) {
        return chord == 0              ? length(point - candidate.from)
               : candidate.is_series() ? std::abs(candidate.height_above(point))
                                       : candidate.distance(point);
      };
      return std::ranges::any_of(points, [&](Point point) {
        candidate.miss = std::max(candidate.miss, miss(point));
        return !(candidate.miss <= allowed);
      });
    };
    // Without this test, a jump in the curve would be fitted as a straight segment.
    const double longest_step =
        length(std::ranges::max(steps, {}, [](Point step) { return length(step); }));
    if (longest_step > most_in_one_step * chord + tolerance) return std::nullopt;
    if (!misses(segment, tolerance)) return segment;
    if (chord == 0 || total_turning(steps) > most_turning) return std::nullopt;
    std::optional<CurveSegment> result = circular_arc(segment.from, middle, segment.to);
    if (result && result->angle <= most_turning && !misses(*result, round_off_)) return result;
    result = series_over({segment.from, segment.to}, a, b, tolerance);
    return result && !misses(*result, 4 * std::max(tolerance, result->miss)) ? result
                                                                             : std::nullopt;
  }

 private:
  struct Piece {
    double start;
    double end;
    CurveSegment segment;
    bool may_join_next = true;

    double chord() const { return length(segment.to - segment.from); }
  };

  Point at(double s) const {
    const Point point = curve_.at(s);
    if (!(length(point) < max_coordinate)) {
      throw InputError("the curve is not finite at the parameter " + to_text(s));
    }
    return point;
  }

  /// The range of the samples that lie strictly between two parameters.
  std::pair<std::ptrdiff_t, std::ptrdiff_t> samples_within(double a, double b) const {
    const std::vector<double>& all = curve_.samples;
    const auto first = std::ranges::upper_bound(all, a);
    return {first - all.begin(), std::lower_bound(first, all.end(), b) - all.begin()};
  }

  std::optional<CurveSegment> series_over(CurveSegment segment, double a, double b,
                                          double tolerance) const {
    const Point chord = segment.to - segment.from;
    segment.second = 1 / length(chord) * Point{-chord.y, chord.x};
    const Chebyshev height(degree_of_fit, [&](double t) {
      const auto excess = [&](double s) {
        return scalar_product(at(s) - segment.from, chord) / scalar_product(chord, chord) - t;
      };
      const double s = t == 0 ? a : t == 1 ? b : root_between(a, b, excess);
      return scalar_product(at(s) - segment.from, segment.second);
    });
    // If the last Chebyshev coefficients are tiny and have stopped decaying, they are round-off in
    // the curve's formula, and the fit is accepted.
    const double tail = height.tail(converged_degree);
    const bool is_noise = height.tail(degree_of_fit / 2) < 5 * tail &&
                          tail < largest_miss_of_fit * extent_ && tail < 100 * round_off_;
    if (!(tail <= tolerance) && !is_noise) return std::nullopt;
    segment.height = height.off_chord(std::max(tail, tolerance / 16) / 2);
    segment.miss = tail;
    std::vector<Point> tangents;
    for (const double t : even_samples(0, 1, degree_of_fit)) tangents.push_back(segment.tangent(t));
    segment.angle = total_turning(tangents);
    return segment.angle <= most_turning ? std::optional(segment) : std::nullopt;
  }

  void halve(double a, double b) {
    const auto [first, last] = samples_within(a, b);
    const double middle = first < last ? curve_.samples[(first + last) / 2] : (a + b) / 2;
    const bool is_indivisible =
        b - a <= round_off_of_points * (curve_.samples.back() - curve_.samples.front()) ||
        middle == a || middle == b;
    const std::optional<CurveSegment> segment = fit(a, b);
    // The limit for a jump scales with the square root of the round-off, since a continuous curve
    // like sqrt(s) moves that far in the smallest step of its parameter.
    if (is_indivisible && length(at(b) - at(a)) > 10 * std::sqrt(round_off_ * extent_)) {
      throw InputError("the curve jumps from " + to_text(at(a)) + " to " + to_text(at(b)));
    }
    if (segment || is_indivisible) {
      pieces_.push_back({a, b, segment.value_or(CurveSegment{at(a), at(b)})});
      if (std::ssize(pieces_) <= max_pieces_of_curve) return;
      throw InputError("the curve needs more than " + std::to_string(max_pieces_of_curve) +
                       " smooth pieces of at most a quarter turn");
    }
    halve(a, middle);
    halve(middle, b);
  }

  void merge_shortest_first() {
    while (true) {
      auto best = pieces_.end();
      double shortest = HUGE_VAL;
      for (auto piece = pieces_.begin(); std::next(piece) != pieces_.end(); ++piece) {
        if (!piece->may_join_next || piece->chord() + std::next(piece)->chord() >= shortest) {
          continue;
        }
        shortest = piece->chord() + std::next(piece)->chord();
        best = piece;
      }
      if (best == pieces_.end()) return;
      const std::optional<CurveSegment> both = fit(best->start, std::next(best)->end);
      best->may_join_next = false;
      if (!both) continue;
      *best = {best->start, std::next(best)->end, *both, std::next(best)->may_join_next};
      pieces_.erase(std::next(best));
    }
  }

  /// Extends the neighbours of a very short piece until they meet at the corner that it encloses.
  /// Returns whether the piece can now be removed.
  bool absorb_stub(std::list<Piece>::iterator stub) {
    if (stub == pieces_.begin() || std::next(stub) == pieces_.end()) return false;
    Piece& before = *std::prev(stub);
    Piece& after = *std::next(stub);
    if (stub->chord() > stub_of_break * std::min(before.chord(), after.chord())) return false;
    Piece longer = before;
    bisect(stub->start, stub->end, [&](double s) {
      const std::optional<CurveSegment> segment = fit(before.start, s);
      if (segment) longer = {before.start, s, *segment};
      return segment.has_value();
    });
    const std::optional<CurveSegment> rest = fit(longer.end, after.end);
    if (!rest) return false;
    before = longer;
    after = {longer.end, after.end, *rest};
    return true;
  }

  const ParametricCurve& curve_;
  std::vector<Point> points_;  // the curve's points at its samples
  double extent_ = 0;
  double round_off_ = 0;
  std::list<Piece> pieces_;
};

}  // namespace

std::vector<double> even_samples(double first, double last, int count) {
  std::vector<double> samples;
  for (int i = 0; i <= count; ++i) samples.push_back(std::lerp(first, last, 1. * i / count));
  return samples;
}

std::vector<CurveSegment> fitted_segments(const ParametricCurve& curve) {
  return CurveFitter(curve).all_segments();
}

std::optional<CurveSegment> fitted_as_one(const CurveSegment& first, const CurveSegment& second) {
  const ParametricCurve both{[&](double s) { return s < 1 ? first.at(s) : second.at(s - 1); },
                             {0, 1, 2}};
  std::optional<CurveSegment> segment = CurveFitter(both).fit(0, 2);
  if (segment) segment->miss += std::max(first.miss, second.miss);
  return segment;
}

}  // namespace pudwr::detail
