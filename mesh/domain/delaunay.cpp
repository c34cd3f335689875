#include "mesh/domain/delaunay.hpp"

#include <algorithm>
#include <deque>
#include <numeric>

#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// The points' integer coordinates span this many bits. The frame is four times as wide.
constexpr int whole_bits = 58;
/// Four points within this relative tolerance of a circle count as cocircular, so that round-off,
/// and thus the unit of length, does not change the triangulation.
constexpr double circle_noise = 1e-9;

/// The key of the Morton (Z-curve) order. If points are inserted in this order, each is located in
/// a few steps from the previous one.
std::uint64_t z_order(std::int64_t x, std::int64_t y) {
  std::uint64_t key = 0;
  for (int bit = whole_bits; bit > whole_bits - 30; --bit) {
    key = 4 * key + 2 * (x >> bit & 1) + (y >> bit & 1);
  }
  return key;
}

}  // namespace

void refuse_too_fine(Point place) {
  throw InputError("no valid mesh was found near " + to_text(place) +
                   ": outlines there come closer than their digits resolve. Make them meet "
                   "exactly, or widen the gap");
}

void Delaunay::refuse(Index point) const { refuse_too_fine(points_[point]); }

Delaunay::Delaunay(const std::vector<Point>& points, const std::vector<Ends>& constraints)
    : points_(points), neighbour_(points.size() + 4) {
  BoundingBox box;
  for (const Point point : points) box.add(point);
  const double scale = std::ldexp(1, whole_bits - 1 - std::ilogb(length(box.size())));
  std::vector<std::pair<std::uint64_t, Index>> order;
  for (const Point point : points) {
    whole_.push_back(
        {std::llround(scale * (point.x - box.low.x)), std::llround(scale * (point.y - box.low.y))});
    order.emplace_back(z_order(whole_.back().x, whole_.back().y), static_cast<Index>(order.size()));
  }
  std::sort(order.begin(), order.end());
  const auto frame = static_cast<Index>(points.size());
  constexpr std::int64_t reach = std::int64_t{2} << whole_bits;
  whole_.insert(whole_.end(), {{-reach, -reach}, {reach, -reach}, {reach, reach}, {-reach, reach}});
  apex_.reserve(8 * whole_.size());
  put(frame, frame + 1, frame + 2);
  put(frame, frame + 2, frame + 3);
  Index last = frame;
  for (const auto& [key, point] : order) {
    insert(point, {last, neighbour_[last]});
    last = point;
  }
  for (const Ends& segment : constraints) constrain(segment);
}

Index Delaunay::apex(Index from, Index to) const {
  const auto found = apex_.find(edge_key(from, to));
  return found == apex_.end() ? no_index : found->second;
}

Delaunay::Wide Delaunay::area(Index a, Index b, Index c) const {
  return Wide{whole_[b].x - whole_[a].x} * (whole_[c].y - whole_[a].y) -
         Wide{whole_[b].y - whole_[a].y} * (whole_[c].x - whole_[a].x);
}

void Delaunay::put(Index a, Index b, Index c) {
  apex_[edge_key(a, b)] = c;
  apex_[edge_key(b, c)] = a;
  apex_[edge_key(c, a)] = b;
  neighbour_[a] = b;
  neighbour_[b] = c;
  neighbour_[c] = a;
}

void Delaunay::insert(Index point, Ends start) {
  auto [a, b] = start;
  if (area(a, b, point) < 0) std::swap(a, b);
  Index c = apex(a, b);
  for (std::uint32_t random_state = 1;; c = apex(a, b)) {  // a randomised walk cannot cycle
    random_state = random_state * 1664525 + 1013904223;
    const bool beyond_bc = area(b, c, point) < 0;
    const bool beyond_ca = area(c, a, point) < 0;
    if (!beyond_bc && !beyond_ca) break;
    (beyond_bc && (!beyond_ca || random_state >> 31 == 0) ? a : b) = c;
  }
  const std::vector<Ends> edges{{a, b}, {b, c}, {c, a}};
  if (std::ranges::count_if(
          edges, [&](Ends edge) { return area(edge.first, edge.second, point) == 0; }) > 1) {
    refuse(point);
  }
  for (const auto& [from, to] : edges) put(from, to, point);
  std::vector<Ends> suspects;
  for (const auto& [from, to] : edges) {
    if (area(from, to, point) != 0) {
      suspects.emplace_back(from, to);
      continue;
    }
    const Index beyond = flip({from, to}).second;
    suspects.insert(suspects.end(), {{from, beyond}, {beyond, to}});
  }
  flip_until_delaunay(std::move(suspects));
}

bool Delaunay::can_flip(Ends edge) const {
  const auto [a, b] = edge;
  const Index c = apex(a, b);
  const Index d = apex(b, a);
  return c != no_index && d != no_index && !is_constraint(a, b) && area(a, d, c) > 0 &&
         area(b, c, d) > 0;
}

// Whether the angles opposite the edge add up to more than pi.
bool Delaunay::should_flip(Ends edge) const {
  const auto view = [&](Index from, Index to) {
    const Index eye = apex(from, to);
    const auto ray = [&](Index end) {
      return Point{static_cast<double>(whole_[end].x - whole_[eye].x),
                   static_cast<double>(whole_[end].y - whole_[eye].y)};
    };
    return Point{scalar_product(ray(from), ray(to)), static_cast<double>(area(from, to, eye))};
  };
  const Point first = view(edge.first, edge.second);
  const Point second = view(edge.second, edge.first);
  const double sine = first.y * second.x + first.x * second.y;
  return sine < -circle_noise * (first.y * length(second) + second.y * length(first));
}

Ends Delaunay::flip(Ends edge) {
  const auto [a, b] = edge;
  const Index c = apex(a, b);
  const Index d = apex(b, a);
  apex_.erase(edge_key(a, b));
  apex_.erase(edge_key(b, a));
  put(a, d, c);
  put(b, c, d);
  return {c, d};
}

void Delaunay::flip_until_delaunay(std::vector<Ends> suspects) {
  while (!suspects.empty()) {
    const auto [a, b] = suspects.back();
    suspects.pop_back();
    if (!can_flip({a, b}) || !should_flip({a, b})) continue;
    const auto [c, d] = flip({a, b});
    suspects.insert(suspects.end(), {{a, d}, {d, b}, {b, c}, {c, a}});
  }
}

std::vector<Ends> Delaunay::edges_crossing(Ends segment) const {
  const auto [from, to] = segment;
  if (apex(from, to) != no_index) return {};
  Index right = neighbour_[from];
  while (!(area(from, right, to) > 0 && area(from, apex(from, right), to) < 0)) {
    right = apex(from, right);
    if (right == neighbour_[from]) refuse(from);
  }
  std::vector<Ends> crossing;
  for (Index left = apex(from, right);;) {
    if (is_constraint(left, right)) refuse(left);
    crossing.emplace_back(left, right);
    const Index next = apex(left, right);
    if (next == to) return crossing;
    if (area(from, to, next) == 0) refuse(next);
    (area(from, to, next) > 0 ? left : right) = next;
  }
}

// Sloan's algorithm: flips the edges that cross the segment, in turn, until none does.
void Delaunay::constrain(Ends segment) {
  const auto [from, to] = segment;
  const std::vector<Ends> crossing = edges_crossing(segment);
  std::vector<Ends> fresh;
  for (std::deque<Ends> waiting(crossing.begin(), crossing.end()); !waiting.empty();
       waiting.pop_front()) {
    if (!can_flip(waiting.front())) {
      waiting.push_back(waiting.front());
      continue;
    }
    const auto [a, b] = waiting.front();
    const auto [c, d] = flip(waiting.front());
    const auto [low, high] = std::minmax({area(from, to, c), area(from, to, d)});
    if (low < 0 && high > 0) waiting.emplace_back(c, d);
    fresh.insert(fresh.end(), {{c, d}, {a, d}, {d, b}, {b, c}, {c, a}});
  }
  constraints_.insert({edge_key(from, to), edge_key(to, from)});
  flip_until_delaunay(std::move(fresh));
}

}  // namespace pudwr::detail
