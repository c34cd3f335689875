#include "mesh/domain/improvement.hpp"

#include <algorithm>

namespace pudwr::detail {
namespace {

/// A triangle with a smaller angle is refined. The limit is low, since hp refinement needs few
/// cells.
constexpr double least_chord_angle = 17 * one_degree;
/// Limits on the angle between tangents. Beyond them an arc makes the cell's map nearly singular.
constexpr double least_tangent_angle = 15 * one_degree;
constexpr double widest_tangent_angle = 140 * one_degree;
/// A constrained edge is encroached if it subtends more than this angle at a proposed node. The
/// edge is then halved, and the node is not inserted.
constexpr double encroaching_angle = 105 * one_degree;
/// A constrained edge is split at the projection of its triangle's opposite corner, if that
/// projection is at least this many times as far from the edge's ends as from that corner.
constexpr double partner_distance = 1.05;
/// A gap gets anisotropic cells if it is at least this many times as long as wide. A shorter gap
/// needs only a few isotropic cells.
constexpr double least_film_ratio = 10;
/// The largest factor by which a gap may widen along one anisotropic cell.
constexpr double largest_gap_growth = 4;

Triangle from_lowest(Triangle triangle) {
  std::rotate(triangle.begin(), std::ranges::min_element(triangle), triangle.end());
  return triangle;
}

class Improver {
 public:
  Improver(const DomainLayout& layout, const Delaunay& delaunay, Division& division)
      : layout_(layout), at_(layout.nodes), delaunay_(delaunay), division_(division) {}

  /// Splits a triangle's constrained edge at the projection of the opposite corner, if that corner
  /// is near, so that the two sides of a thin strip get matching nodes.
  void match_opposite_corner(const Triangle& triangle) {
    for (int k = 0; k < 3; ++k) {
      const Ends side{triangle[k], triangle[(k + 1) % 3]};
      if (!is_constrained(side)) continue;
      const CurveSegment segment = layout_.segment(side);
      const Point eye = at_[triangle[(k + 2) % 3]];
      const double t = segment.foot(eye);
      const Point foot = segment.at(t);
      if (std::min(length(foot - segment.from), length(foot - segment.to)) >
          partner_distance * length(eye - foot)) {
        division_.cut(*layout_.span(side), t);
      }
    }
  }

  void refine_if_poor(Triangle triangle) {
    const auto side_length = [&](int k) {
      return length(at_[triangle[(k + 1) % 3]] - at_[triangle[(k + 2) % 3]]);
    };
    const int sharpest = std::ranges::min(std::array{0, 1, 2}, {}, side_length);
    std::rotate(triangle.begin(), triangle.begin() + sharpest, triangle.end());
    const auto [tip, a, b] = triangle;
    if (is_in_thin_strip(tip, a, b)) return;
    const bool is_wedge = is_constrained({tip, a}) && is_constrained({b, tip});
    if (!is_wedge && turn_between(at_[a] - at_[tip], at_[b] - at_[tip]) < least_chord_angle) {
      return insert_circumcentre(triangle);
    }
    for (int k = 0; k < 3; ++k) {
      mend_corner(triangle[(k + 2) % 3], triangle[k], triangle[(k + 1) % 3]);
    }
  }

 private:
  bool is_constrained(Ends ends) const { return layout_.span(ends) != nullptr; }
  void halve(Ends ends) { division_.cut(*layout_.span(ends), 0.5); }

  /// Whether the triangle is half of a thin quadrilateral between two constrained edges. If the gap
  /// widens too much along that quadrilateral, its longer edge is also halved.
  bool is_in_thin_strip(Index tip, Index a, Index b) {
    if (is_constrained({tip, a}) == is_constrained({b, tip})) return false;
    const bool along_a = is_constrained({tip, a});
    const Index beyond = along_a ? delaunay_.apex(tip, b) : delaunay_.apex(a, tip);
    const Ends side{tip, along_a ? a : b};
    const Ends other{beyond, along_a ? b : a};
    if (!is_constrained(other)) return false;
    const CurveSegment first = layout_.segment(side);
    const CurveSegment second = layout_.segment(other);
    const auto [narrow, wide] =
        std::minmax({length(first.from - second.from), length(first.to - second.to),
                     length(first.at(0.5) - second.at(0.5))});
    const auto whole_length = [&](Ends ends) {
      return length(layout_.plan().edges[layout_.span(ends)->edge_side / 2].segment.tangent(0.5));
    };
    if (std::max(whole_length(side), whole_length(other)) < least_film_ratio * narrow ||
        length(first.to - first.from) < 2 * narrow) {
      return false;
    }
    if (wide > largest_gap_growth * narrow) {
      halve(length(first.to - first.from) > length(second.to - second.from) ? side : other);
    }
    return true;
  }

  void mend_corner(Index before, Index corner, Index after) {
    const double angle = layout_.angle(before, corner, after);
    const Ends back{corner, before};
    const Ends on{corner, after};
    // Both sides are constrained edges, so this angle is part of the geometry, and only a new
    // interior node can divide it.
    if (is_constrained(back) && is_constrained(on)) {
      if (angle > widest_tangent_angle) insert_circumcentre({before, corner, after});
      return;
    }
    if (angle > least_tangent_angle && angle < widest_tangent_angle) return;
    for (const Ends& side : {back, on}) {
      if (layout_.segment(side).is_curved()) return halve(side);
    }
    if (angle > widest_tangent_angle) insert_circumcentre({before, corner, after});
  }

  /// Requests a node at the triangle's circumcentre, unless its cavity overlaps that of an earlier
  /// request. If the node would encroach on a constrained edge, that edge is halved instead.
  void insert_circumcentre(const Triangle& triangle) {
    const Point centre = circumcentre(at_[triangle[0]], at_[triangle[1]], at_[triangle[2]]);
    std::set<Triangle> cavity{from_lowest(triangle)};
    std::vector<Ends> rim{
        {triangle[0], triangle[1]}, {triangle[1], triangle[2]}, {triangle[2], triangle[0]}};
    std::vector<Ends> in_the_way;
    while (!rim.empty()) {
      const auto [from, to] = rim.back();
      rim.pop_back();
      if (is_constrained({from, to})) {
        const double view = turn_between(at_[from] - centre, at_[to] - centre);
        if (!(view >= 0 && view < encroaching_angle)) in_the_way.emplace_back(from, to);
        continue;
      }
      const Index apex = delaunay_.apex(to, from);
      const Point other = circumcentre(at_[to], at_[from], at_[apex]);
      if (!(length(centre - other) < length(at_[apex] - other)) ||
          !cavity.insert(from_lowest({to, from, apex})).second) {
        continue;
      }
      rim.insert(rim.end(), {{from, apex}, {apex, to}});
    }
    if (std::ranges::any_of(cavity, [&](const Triangle& one) { return taken_.contains(one); })) {
      return;
    }
    taken_.insert(cavity.begin(), cavity.end());
    for (const Ends& edge : in_the_way) halve(edge);
    if (in_the_way.empty() && length(centre - at_[triangle[0]]) > 8 * layout_.plan().tolerance) {
      division_.add_node(centre);
    }
  }

  const DomainLayout& layout_;
  const std::vector<Point>& at_;
  const Delaunay& delaunay_;
  Division& division_;
  std::set<Triangle> taken_;
};

}  // namespace

std::vector<Triangle> inner_triangles(const DomainLayout& layout, const Delaunay& delaunay) {
  std::vector<Ends> waiting;
  for (const Ends& edge : layout.constrained_edges()) {
    for (const Ends& ends : {edge, reversed(edge)}) {
      if (layout.plan().is_inside(layout.span(ends)->edge_side)) waiting.push_back(ends);
    }
  }
  std::set<Triangle> found;
  while (!waiting.empty()) {
    const auto [a, b] = waiting.back();
    waiting.pop_back();
    const Index c = delaunay.apex(a, b);
    // Reaching a corner of the triangulation's frame means that the outline is not closed.
    if (c >= std::ssize(layout.nodes)) refuse_too_fine(layout.nodes[a]);
    if (!found.insert(from_lowest({a, b, c})).second) continue;
    if (!delaunay.is_constraint(c, b)) waiting.emplace_back(c, b);
    if (!delaunay.is_constraint(a, c)) waiting.emplace_back(a, c);
  }
  return {found.begin(), found.end()};
}

void improve(const DomainLayout& layout, const Delaunay& delaunay,
             const std::vector<Triangle>& triangles, Division& division) {
  Improver improver(layout, delaunay, division);
  // Thin strips get matching nodes first, since until then their triangles would be refined as
  // badly shaped.
  for (const Triangle& triangle : triangles) improver.match_opposite_corner(triangle);
  if (division.has_requests()) return;
  for (const Triangle& triangle : triangles) improver.refine_if_poor(triangle);
}

}  // namespace pudwr::detail
