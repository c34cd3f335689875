#include "mesh/shapes/triangulation.hpp"

#include <numeric>

#include "mesh/shapes/faces.hpp"

namespace pudwr::detail {
namespace {

/// Angles closer than this are equal, so that neither round-off nor the unit of length has an
/// effect.
constexpr double angle_noise = 1e-9;
/// A wider angle, as where a curve smooths a corner away, would leave a nearly singular map.
constexpr double widest_triangle_angle = 140 * one_degree;
/// A new node at which a boundary edge subtends more than this angle splits the edge instead.
constexpr double encroaching_view = 115 * one_degree;
/// Near a sharp corner, splits can trigger each other endlessly; they stop at this fraction of a
/// side.
constexpr double shortest_split_edge = 1e-7;

/// The angle that the edge subtends at a point; negative if the point is to its right.
double view_of(Point from, Point to, Point eye) { return turn_between(from - eye, to - eye); }

bool is_left_of(Point from, Point to, Point point) {
  const Point a = to - from;
  const Point b = point - from;
  return cross(a, b) > angle_noise * std::abs(scalar_product(a, b));
}

bool is_proper(Point a, Point b, Point c) {
  return is_left_of(a, b, c) && is_left_of(b, c, a) && is_left_of(c, a, b);
}

}  // namespace

Triangulation::Triangulation(PolygonNodes ring) : nodes_(std::move(ring)) {
  clip_ears();
  Edges all;
  for (const auto& [a, b, c] : triangles_) all.insert(all.end(), {{a, b}, {b, c}, {c, a}});
  flip_until_delaunay(std::move(all));
}

void Triangulation::clip_ears() {
  std::vector<Index> ring(nodes_.count());
  std::iota(ring.begin(), ring.end(), 0);
  for (std::size_t i = 0, failures = 0; ring.size() > 2; i = (i + 1) % ring.size()) {
    const Triangle ear{ring[(i + ring.size() - 1) % ring.size()], ring[i],
                       ring[(i + 1) % ring.size()]};
    const Point a = nodes_[ear[0]];
    const Point b = nodes_[ear[1]];
    const Point c = nodes_[ear[2]];
    const auto is_in_the_way = [&](Index node) {
      const Point p = nodes_[node];
      return node != ear[0] && node != ear[1] && node != ear[2] && !is_left_of(a, c, p) &&
             !is_left_of(b, a, p) && !is_left_of(c, b, p);
    };
    if (is_proper(a, b, c) && std::ranges::none_of(ring, is_in_the_way)) {
      put(no_index, ear);
      ring.erase(ring.begin() + static_cast<std::ptrdiff_t>(i));
      failures = 0;
    } else if (++failures > ring.size()) {
      triangles_.clear();
      return;
    }
  }
}

Index Triangulation::left_of(Index from, Index to) const {
  const auto found = left_of_.find(edge_key(from, to));
  return found == left_of_.end() ? no_index : found->second;
}

Index Triangulation::apex(Index from, Index to) const {
  const auto& [a, b, c] = triangles_[left_of(from, to)];
  return a + b + c - from - to;
}

void Triangulation::put(Index place, const Triangle& triangle) {
  if (place == no_index) {
    place = static_cast<Index>(triangles_.size());
    triangles_.push_back(triangle);
  }
  triangles_[place] = triangle;
  for (int k = 0; k < 3; ++k) left_of_[edge_key(triangle[k], triangle[(k + 1) % 3])] = place;
}

void Triangulation::flip_until_delaunay(Edges suspects) {
  while (!suspects.empty()) {
    const auto [a, b] = suspects.back();
    suspects.pop_back();
    const Index left = left_of(a, b);
    const Index right = left_of(b, a);
    if (left == no_index || right == no_index) continue;
    const Index c = apex(a, b);
    const Index d = apex(b, a);
    const double opposite_angles = std::abs(view_of(nodes_[a], nodes_[b], nodes_[c])) +
                                   std::abs(view_of(nodes_[b], nodes_[a], nodes_[d]));
    if (!(opposite_angles > std::numbers::pi + angle_noise) ||
        !is_proper(nodes_[a], nodes_[d], nodes_[c]) ||
        !is_proper(nodes_[b], nodes_[c], nodes_[d])) {
      continue;
    }
    left_of_.erase(edge_key(a, b));
    left_of_.erase(edge_key(b, a));
    put(left, {a, d, c});
    put(right, {b, c, d});
    suspects.insert(suspects.end(), {{a, d}, {d, b}, {b, c}, {c, a}});
  }
}

void Triangulation::refine(double smallest_angle, double widest_view, Index budget) {
  const Index limit = nodes_.count() + budget;
  for (bool changed = true; changed;) {
    changed = false;
    const auto count = static_cast<Index>(triangles_.size());
    for (Index triangle = 0; triangle < count && nodes_.count() < limit; ++triangle) {
      changed = improve(triangle, smallest_angle, widest_view) || changed;
    }
  }
}

bool Triangulation::improve(Index triangle, double smallest_angle, double widest_view) {
  const Triangle corners = triangles_[triangle];
  for (int k = 0; k < 3; ++k) {
    const Index from = corners[k];
    const Index to = corners[(k + 1) % 3];
    const Index eye = corners[(k + 2) % 3];
    if (nodes_.next(from) != to) continue;
    const double view = view_of(nodes_[from], nodes_[to], nodes_[eye]);
    // In a convex corner a right angle is fine, and each perpendicular would call for the next.
    const bool in_corner = nodes_.next(to) == eye || nodes_.next(eye) == from;
    const double limit = in_corner ? std::max(widest_view, encroaching_view) : widest_view;
    if (view > limit && drop_perpendicular(from)) return true;
  }
  return is_poor(corners, smallest_angle) && insert_circumcentre(triangle);
}

bool Triangulation::is_poor(const Triangle& triangle, double smallest_angle) const {
  bool poor = false;
  for (int k = 0; k < 3; ++k) {
    const Index before = triangle[k];
    const Index corner = triangle[(k + 1) % 3];
    const Index after = triangle[(k + 2) % 3];
    const double angle = nodes_.angle(before, corner, after);
    const bool is_given = nodes_.next(before) == corner && nodes_.next(corner) == after;
    if (is_given && angle < smallest_angle) return false;  // the polygon's own sharp corner
    poor = poor || angle < smallest_angle || angle > widest_triangle_angle;
  }
  return poor;
}

bool Triangulation::insert_circumcentre(Index triangle) {
  Triangle corners = triangles_[triangle];
  const Point centre = circumcentre(nodes_[corners[0]], nodes_[corners[1]], nodes_[corners[2]]);
  const auto halve = [&](Index from) {
    return split_with_twin(from, 0.5, nodes_.along_boundary(from, 0.5));
  };
  for (std::size_t steps = 0, k = 0; k < 3;) {  // walk to the triangle that holds it
    const Index from = corners[k];
    const Index to = corners[++k % 3];
    if (!is_left_of(nodes_[to], nodes_[from], centre)) continue;
    if (nodes_.next(from) == to) return halve(from);
    if (++steps > triangles_.size()) return false;
    triangle = left_of(to, from);
    corners = triangles_[triangle];
    k = 0;
  }
  for (Index from = 0; from < nodes_.count(); ++from) {
    if (nodes_.next(from) == no_index) continue;
    const Point a = nodes_[from];
    const Point b = nodes_[nodes_.next(from)];
    if (scalar_product(a - centre, b - centre) >= 0) continue;
    const bool is_own_edge = left_of(from, nodes_.next(from)) == triangle;
    const double view = view_of(a, b, centre);
    if ((is_own_edge ? std::abs(view) : view) > encroaching_view) return halve(from);
  }
  const auto [a, b, c] = corners;
  const Index node = nodes_.add_inside(centre);
  put(triangle, {a, b, node});
  put(no_index, {b, c, node});
  put(no_index, {c, a, node});
  flip_until_delaunay({{a, b}, {b, c}, {c, a}});
  return true;
}

bool Triangulation::drop_perpendicular(Index from) {
  const Point start = nodes_[from];
  const Point edge = nodes_[nodes_.next(from)] - start;
  const Point eye = nodes_[apex(from, nodes_.next(from))];
  const double t = scalar_product(eye - start, edge) / scalar_product(edge, edge);
  // A projection next to an end of the edge would make a needle-shaped triangle.
  const double height = cross(edge, eye - start) / scalar_product(edge, edge);
  if (std::min(t, 1 - t) < height * std::tan(std::numbers::pi - widest_triangle_angle) / 2) {
    return false;
  }
  Point foot = nodes_.along_boundary(from, t);
  if (!nodes_.outline().sides[nodes_.side(from)].curve) {  // exact, for axis-parallel cells
    if (edge.y == 0) foot.x = eye.x;
    if (edge.x == 0) foot.y = eye.y;
  }
  return split_with_twin(from, t, foot);
}

bool Triangulation::split_with_twin(Index from, double t, Point position) {
  if (!can_split(from, position)) return false;
  if (const Index twin = nodes_.twin(from); twin != no_index) {
    const Point image = nodes_.along_boundary(twin, 1 - t);
    if (!can_split(twin, image)) return false;
    split(twin, image);
  }
  split(from, position);
  return true;
}

bool Triangulation::can_split(Index from, Point position) const {
  const Index to = nodes_.next(from);
  const Point eye = nodes_[apex(from, to)];
  const Index side = nodes_.side(from);
  const Point whole = nodes_.outline().end_of(side) - nodes_.outline().sides[side].start;
  return length(nodes_[to] - nodes_[from]) > shortest_split_edge * length(whole) &&
         is_proper(nodes_[from], position, eye) && is_proper(position, nodes_[to], eye);
}

void Triangulation::split(Index from, Point position) {
  const Index to = nodes_.next(from);
  const Index eye = apex(from, to);
  const Index node = nodes_.add_after(from, position);
  put(left_of(from, to), {from, node, eye});
  put(no_index, {node, to, eye});
  left_of_.erase(edge_key(from, to));
  flip_until_delaunay({{to, eye}, {eye, from}, {node, eye}});
}

}  // namespace pudwr::detail
