#include "mesh/editing/condition_sampler.hpp"

#include <deque>
#include <map>
#include <utility>

#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// The number of samples in each direction, for a condition that is not a formula.
constexpr int condition_samples = 9;
/// Subdivision ends at this fraction of a cell.
constexpr double narrowest_box = 1e-12;
/// Interval arithmetic overestimates beside a slanted or curved border, so its search is limited:
/// to this many undecided intervals of one length on a line, and to this many boxes in a cell.
constexpr std::size_t most_undecided_intervals = 64;
constexpr int most_boxes = 600;

}  // namespace

std::optional<bool> ConditionSampler::holds_at_position(Point position) const {
  try {
    return condition_(position);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

bool ConditionSampler::may_change_in(Point low, Point high) const {
  if (formula_ == nullptr) return true;
  BoundingBox box;
  if (!map_.is_curved()) {
    for (const Point corner : {low, Point{high.x, low.y}, Point{low.x, high.y}, high}) {
      box.add(map_(corner).position);
    }
    return formula_->may_change_in(box);
  }
  thread_local std::vector<MappedPoint> grid;
  map_.on_grid(std::array{low.x, std::lerp(low.x, high.x, 0.5), high.x},
               std::array{low.y, std::lerp(low.y, high.y, 0.5), high.y}, grid);
  const auto at = [&](int i, int j) { return grid[i + 3 * j].position; };
  double sag = 0;
  for (const int end : {0, 2}) {
    box.add(at(0, end));
    box.add(at(2, end));
    sag = std::max({sag, length(at(1, end) - 0.5 * (at(0, end) + at(2, end))),
                    length(at(end, 1) - 0.5 * (at(end, 0) + at(end, 2)))});
  }
  return formula_->may_change_in(box.widened(2 * sag));
}

// Bisects for the parameter at which the condition changes. Of the two adjacent doubles there, it
// returns the one whose position has fewer decimal digits, as the user probably typed that.
double ConditionSampler::border_between(const ReferenceLine& line, double low, double high) const {
  const std::optional<bool> before = holds(line.at(low));
  for (int bit = 0; bit < 64; ++bit) {
    const double middle = (low + high) / 2;
    (holds(line.at(middle)) == before ? low : high) = middle;
  }
  const auto digits = [&](double t) {
    const Point position = map_(line.at(t)).position;
    return to_exact_text(position.x).size() + to_exact_text(position.y).size();
  };
  return digits(low) < digits(high) ? low : high;
}

std::vector<LinePiece> ConditionSampler::pieces_of(const ReferenceLine& line, double margin) const {
  if (!may_change_in(line.at(margin), line.at(1 - margin))) {
    return {{margin, 1 - margin, holds(line.at(0.5)).value_or(false)}};
  }
  std::map<double, bool> samples;
  const auto sample = [&](double t) {
    if (const std::optional<bool> value = holds(line.at(t))) samples[t] = *value;
  };
  sample(line.start());
  for (int i = 0; i < condition_samples; ++i) {
    sample(std::lerp(margin, 1 - margin, 1. * i / (condition_samples - 1)));
  }
  std::vector<double> undecided{margin};
  for (double width = 0.5 - margin;
       formula_ != nullptr && width > narrowest_box && undecided.size() <= most_undecided_intervals;
       width /= 2) {
    for (const double start : std::exchange(undecided, {})) {
      sample(start + width);
      for (const double half : {start, start + width}) {
        if (may_change_in(line.at(half), line.at(half + width))) undecided.push_back(half);
      }
    }
  }
  std::vector<LinePiece> pieces{{margin, 1 - margin, !samples.empty() && samples.begin()->second}};
  double before = margin;
  for (const auto& [t, value] : samples) {
    if (value != pieces.back().holds) {
      pieces.back().to = border_between(line, before, t);
      pieces.push_back({pieces.back().to, 1 - margin, value});
    }
    before = t;
  }
  return pieces;
}

std::optional<Point> ConditionSampler::find(bool value, Point margin) const {
  const Point centre{0.5, 0.5};
  if (holds(centre) == value) return centre;
  if (!may_change_in(margin, Point{1, 1} - margin)) return std::nullopt;
  for (const int direction : {0, 1}) {
    const ReferenceLine line{direction, centre};
    for (const LinePiece& piece : pieces_of(line, direction == 0 ? margin.x : margin.y)) {
      if (piece.holds == value && holds(line.at(piece.middle())) == value) {
        return line.at(piece.middle());
      }
    }
  }
  for (int j = 0; j < condition_samples; ++j) {
    for (int i = 0; i < condition_samples; ++i) {
      const Point point{std::lerp(margin.x, 1 - margin.x, 1. * i / (condition_samples - 1)),
                        std::lerp(margin.y, 1 - margin.y, 1. * j / (condition_samples - 1))};
      if (holds(point) == value) return point;
    }
  }
  return formula_ != nullptr ? find_by_subdivision(value, margin) : std::nullopt;
}

// Searches by interval arithmetic on ever smaller boxes. Boxes far from the cell's sides go first,
// since one beside a side may be undecided only because the condition changes along that side.
std::optional<Point> ConditionSampler::find_by_subdivision(bool value, Point margin) const {
  constexpr double widths_from_side = 3;
  std::deque<BoundingBox> waiting{{margin, Point{1, 1} - margin}};
  for (int count = 0; count < most_boxes && !waiting.empty(); ++count) {
    const BoundingBox box = waiting.front();
    waiting.pop_front();
    const Point half = 0.5 * box.size();
    if (holds(box.low + half) == value) return box.low + half;
    if (half.x < narrowest_box || !may_change_in(box.low, box.high)) continue;
    const bool is_inside = std::min({box.low.x, box.low.y, 1 - box.high.x, 1 - box.high.y}) >
                           widths_from_side * half.x;
    for (int child = 0; child < 4; ++child) {
      const Point low =
          box.low + Point{corner_point(child).x * half.x, corner_point(child).y * half.y};
      waiting.insert(is_inside ? waiting.begin() : waiting.end(), {low, low + half});
    }
  }
  return std::nullopt;
}

}  // namespace pudwr::detail
