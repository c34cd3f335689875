#include "mesh/domain/fillet.hpp"

#include <algorithm>
#include <map>

#include "mesh/geometry/bisection.hpp"
#include "mesh/geometry/box_tree.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// A smaller angle between two segments is round-off, not a corner.
constexpr double least_corner_turn = 1e-7;
constexpr int fillet_samples = 32;  // in each segment

/// The segments of an outline from one corner to the next. A position along them is a segment's
/// index plus the parameter t within that segment.
struct Stretch {
  std::vector<Trace> traces;
  double start = 0;  // the range that remains between the fillets
  double end = 0;
  std::vector<CurveSegment> fillet{};  // the fillet at the stretch's end

  double size() const { return static_cast<double>(traces.size()); }
  std::pair<const CurveSegment&, double> locate(double place) const {
    const double number = std::min(std::floor(place), size() - 1);
    return {traces[static_cast<std::size_t>(number)].segment, place - number};
  }
  Point at(double place) const { return locate(place).first.at(locate(place).second); }
  Point direction(double place) const {
    const Point tangent = locate(place).first.tangent(locate(place).second);
    return 1 / length(tangent) * tangent;
  }
  /// The position, at most `limit`, that is nearest to the point.
  double foot(Point point, double limit) const {
    double best = 0;
    for (std::size_t i = 0; static_cast<double>(i) < limit; ++i) {
      const double place = std::min(limit, static_cast<double>(i) + traces[i].segment.foot(point));
      if (length(at(place) - point) < length(at(best) - point)) best = place;
    }
    return best;
  }
};
using Loop = std::vector<Stretch>;

double turn_from(const Trace& before, const Trace& after) {
  return turn_between(before.segment.tangent(1), after.segment.tangent(0));
}

Loop in_stretches(std::vector<Trace> ring) {
  std::size_t first = 0;
  const auto starts_at_corner = [&](std::size_t i) {
    return std::abs(turn_from(ring[(i + ring.size() - 1) % ring.size()], ring[i])) >
           least_corner_turn;
  };
  while (first < ring.size() && !starts_at_corner(first)) ++first;
  std::rotate(ring.begin(), ring.begin() + static_cast<std::ptrdiff_t>(first), ring.end());
  Loop loop;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    if (i == 0 || starts_at_corner(i)) loop.emplace_back();
    loop.back().traces.push_back(ring[i]);
    loop.back().end += 1;
  }
  return loop;
}

/// The closed loops of a figure's outline. Where loops touch, each continues straight on.
std::vector<Loop> loops_of(const Figure& figure) {
  std::map<std::pair<double, double>, std::vector<const Trace*>> leaving;
  for (const Trace& trace : figure.traces) {
    if (trace.role == Trace::Role::border) {
      leaving[{trace.segment.from.x, trace.segment.from.y}].push_back(&trace);
    }
  }
  std::vector<Loop> loops;
  for (auto& [place, starts] : leaving) {
    while (!starts.empty()) {
      const Trace* const first = starts.back();
      std::vector<Trace> ring;
      for (const Trace* next = first; next != nullptr && (next != first || ring.empty());) {
        ring.push_back(*next);
        std::vector<const Trace*>& options = leaving[{next->segment.to.x, next->segment.to.y}];
        const auto best = std::ranges::min_element(options, {}, [&](const Trace* option) {
          return std::abs(turn_from(ring.back(), *option));
        });
        next = best == options.end() ? nullptr : *best;
        std::erase(options, next);
      }
      std::erase(starts, first);
      loops.push_back(in_stretches(std::move(ring)));
    }
  }
  return loops;
}

[[noreturn]] void refuse_fillet(double radius, Point corner, const std::string& cause) {
  throw InputError("a fillet of radius " + to_text(radius) + " does not fit the corner at " +
                   to_text(corner) + ": " + cause);
}

/// Finds the fillet between two stretches, by rolling a circle back along `before` until it no
/// longer cuts `after`.
void round_corner(Stretch& before, Stretch& after, double radius, double tolerance) {
  const Point corner = after.at(0);
  double turn = cross(before.direction(before.size()), after.direction(0));
  if (std::abs(turn) < least_corner_turn) {
    turn = cross(corner - before.at(before.size() - 0.01), after.at(0.01) - corner);  // a cusp
  }
  const double hand = turn > 0 ? 1 : -1;
  const auto centre_at = [&](double place) {
    const Point along = before.direction(place);
    return before.at(place) + hand * radius * Point{-along.y, along.x};
  };
  const bool is_one = &before == &after;  // a loop with one corner
  const double limit = is_one ? after.size() / 2 : after.size();
  const auto clearance = [&](double place) {
    return length(after.at(after.foot(centre_at(place), limit)) - centre_at(place)) - radius;
  };
  constexpr double step = 1. / fillet_samples;
  double place = before.size() - step;
  while (place > 0 && clearance(place) < 0) place -= step;
  if (clearance(place) >= 0) {
    place = bisect(place, place + step, [&](double t) { return clearance(t) >= 0; });
  }
  const Point centre = centre_at(place);
  before.end = place;
  after.start = after.foot(centre, limit);
  const Point from = before.at(before.end);
  const Point to = after.at(after.start);
  if (clearance(place) < -tolerance ||
      std::abs(scalar_product(to - centre, after.direction(after.start))) > tolerance) {
    refuse_fillet(radius, corner, "a side is too short");
  }
  const Point ray = from - centre;
  double angle = hand * turn_between(ray, to - centre);
  if (angle < 0) angle += 2 * std::numbers::pi;
  before.fillet = in_quarters({from, to, centre, ray, hand * Point{-ray.y, ray.x}, angle});
}

/// Appends the part of a stretch that remains between its fillets, and then the fillet at its end.
void append(const Stretch& stretch, double radius, double tolerance, std::vector<Trace>& traces) {
  if (stretch.start > stretch.end &&
      length(stretch.at(stretch.start) - stretch.at(stretch.end)) > tolerance) {
    refuse_fillet(radius, stretch.at(0),
                  "it would overlap that of the corner at " + to_text(stretch.at(stretch.size())));
  }
  double number = 0;
  for (Trace trace : stretch.traces) {
    const double low = std::max(0., stretch.start - number);
    const double high = std::min(1., stretch.end - number);
    number += 1;
    if (low >= high) continue;
    trace.segment = trace.segment.part(low, high);
    if (length(trace.segment.to - trace.segment.from) > tolerance) traces.push_back(trace);
  }
  for (const CurveSegment& segment : stretch.fillet) traces.push_back({segment});
}

/// Throws InputError if another part of the outline lies in the area that a fillet cuts off or
/// fills in.
void require_room(const Stretch& stretch, const Figure& figure, const BoxTree& traces,
                  double radius, double tolerance) {
  const Point corner = stretch.at(stretch.size());
  for (const CurveSegment& arc : stretch.fillet) {
    const auto is_inner = [&](Point point) {
      return std::min(length(point - stretch.fillet.front().from),
                      length(point - stretch.fillet.back().to)) >
             std::sqrt(100 * tolerance * radius);
    };
    const auto is_cut_off = [&](Point point) {
      const double hand = cross(arc.first, arc.second) > 0 ? 1 : -1;
      const auto is_within = [&](Point from, Point along) {
        return hand * cross(along, point - from) > tolerance * length(along);
      };
      return length(point - arc.centre) > radius + tolerance &&
             is_within(arc.from, arc.tangent(0)) && is_within(arc.to, arc.tangent(1)) &&
             is_within(arc.to, arc.from - arc.to);
    };
    for (const Index near : traces.meeting(arc.bounds())) {
      const Trace& trace = figure.traces[near];
      if (is_cut_off(trace.segment.from) ||
          std::ranges::any_of(meeting_points(arc, trace.segment, tolerance), is_inner)) {
        refuse_fillet(radius, corner, "another part of the outline is in the way");
      }
    }
  }
}

}  // namespace

Figure with_fillets(const Figure& figure, double radius, std::optional<Point> near) {
  const double tolerance = tolerance_for(figure.bounds());
  std::vector<Loop> loops = loops_of(figure);
  std::vector<std::pair<Stretch*, Stretch*>> corners;
  for (Loop& loop : loops) {
    for (std::size_t i = 0; i < loop.size(); ++i) {
      Stretch& after = loop[(i + 1) % loop.size()];
      if (std::abs(turn_from(loop[i].traces.back(), after.traces[0])) > least_corner_turn) {
        corners.emplace_back(&loop[i], &after);
      }
    }
  }
  if (corners.empty()) throw InputError("the shape has no corner to round");
  if (near) {
    corners = {std::ranges::min(
        corners, {}, [&](const auto& corner) { return length(corner.second->at(0) - *near); })};
  }
  for (const auto& [before, after] : corners) round_corner(*before, *after, radius, tolerance);
  Figure result;
  for (const Loop& loop : loops) {
    std::vector<Trace> ring;
    for (const Stretch& stretch : loop) append(stretch, radius, tolerance, ring);
    // Consecutive ends must agree exactly. Where an arc meets a line, the arc's end is moved.
    for (std::size_t i = 0; i < ring.size(); ++i) {
      CurveSegment& own = ring[i].segment;
      CurveSegment& next = ring[(i + 1) % ring.size()].segment;
      (own.is_curved() ? own.to : next.from) = own.is_curved() ? next.from : own.to;
    }
    result.traces.insert(result.traces.end(), ring.begin(), ring.end());
  }
  std::vector<BoxTree::Item> boxes;
  for (const Trace& trace : result.traces) {
    boxes.push_back({trace.segment.bounds(), static_cast<Index>(boxes.size())});
  }
  const BoxTree traces(std::move(boxes));
  for (const auto& corner : corners) require_room(*corner.first, result, traces, radius, tolerance);
  std::ranges::copy_if(figure.traces, std::back_inserter(result.traces),
                       [](const Trace& trace) { return trace.role != Trace::Role::border; });
  return result;
}

}  // namespace pudwr::detail
