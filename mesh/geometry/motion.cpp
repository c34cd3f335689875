#include "mesh/geometry/motion.hpp"

#include <map>

namespace pudwr::detail {
namespace {

/// A smaller angle between two periodic parts is treated as a mesh generator's round-off.
constexpr double least_periodic_turn = 1e-6;

struct PartOfBoundary {
  BoundingBox box;
  Point course{};        // the sum of the chords
  Point mean_of_ends{};  // of the points at which the part begins or ends
  double end_count = 0;

  explicit PartOfBoundary(const DirectedChords& chords) {
    std::map<std::pair<double, double>, int> arrivals;
    for (const auto& [from, to] : chords) {
      box.add(from);
      box.add(to);
      --arrivals[{from.x, from.y}];
      ++arrivals[{to.x, to.y}];
    }
    for (const auto& [place, count] : arrivals) {
      const Point point{place.first, place.second};
      course = course + count * (point - box.low);
      mean_of_ends = mean_of_ends + std::abs(count) * point;
      end_count += std::abs(count);
    }
    if (end_count > 0) mean_of_ends = 1 / end_count * mean_of_ends;
  }
};

}  // namespace

Motion motion_between(const DirectedChords& part, const DirectedChords& image) {
  const PartOfBoundary a(part);
  const PartOfBoundary b(image);
  const double angle = turn_between(a.course, -1 * b.course);
  const bool has_direction = length(a.course) > least_periodic_turn * length(a.box.size());
  if (!has_direction || std::abs(angle) < least_periodic_turn) return {a.box.low, b.box.low};
  return {a.mean_of_ends, b.mean_of_ends, turn_of(angle)};
}

}  // namespace pudwr::detail
