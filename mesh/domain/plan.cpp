#include "mesh/domain/plan.hpp"

#include <algorithm>
#include <set>

#include "mesh/domain/fitting.hpp"
#include "mesh/editing/limits.hpp"
#include "mesh/geometry/motion.hpp"
#include "mesh/hints/typed_digits.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// An arc shorter than the fraction `stub_share` of its neighbour is merged with it, unless
/// together they turn by more than `longest_joined_arc`. Otherwise a short arc would force
/// needlessly small cells.
constexpr double stub_share = 0.4;
constexpr double longest_joined_arc = 128 * one_degree;

bool mean_the_same(const OverlayEdge& a, const OverlayEdge& b) {
  const auto meaning = [](const OverlayEdge& edge) {
    std::set<std::tuple<Index, Trace::Role, std::vector<std::string>>> all;
    for (const OverlayEdge::Origin& origin : edge.origins) {
      all.emplace(origin.figure, origin.trace->role, origin.trace->parts);
    }
    return all;
  };
  return a.left == b.left && a.right == b.right && meaning(a) == meaning(b);
}

/// Merges two consecutive segments, if they are parts of one curve.
std::optional<CurveSegment> joined(const CurveSegment& a, const CurveSegment& b, double tolerance) {
  if (a.is_series() || b.is_series()) {
    const auto [shorter, longer] = std::minmax({length(a.to - a.from), length(b.to - b.from)});
    return shorter < stub_share * longer ? fitted_as_one(a, b) : std::nullopt;
  }
  CurveSegment both = a;
  both.miss = std::max(a.miss, b.miss);
  both.to = b.to;
  both.angle += b.angle;
  if (a.is_curved() != b.is_curved() || both.angle > longest_joined_arc ||
      std::min(a.angle, b.angle) > stub_share * std::max(a.angle, b.angle)) {
    return std::nullopt;
  }
  const bool fits = both.distance(b.from) <= tolerance && both.distance(b.at(0.5)) <= tolerance &&
                    length(a.centre - b.centre) * a.angle <= tolerance;
  return fits ? std::optional(both) : std::nullopt;
}

/// Removes the interior edges that no used tag needs, and removes the unused shapes from the other
/// edges' lists of covering figures.
void drop_unused_shapes(DomainPlan& plan, const shapes::Domain& domain) {
  const auto is_unused = [&](Index figure) {
    return figure > 0 && !domain.is_used(domain.named[figure - 1].first);
  };
  std::vector<bool> is_named(plan.edges.size());
  for (const DomainPlan::Line& line : named_lines(plan, domain)) {
    for (const Index edge_side : line.edge_sides) {
      if (domain.is_used(line.name)) is_named[edge_side / 2] = true;
    }
  }
  for (Index number = 0; number < std::ssize(plan.edges); ++number) {
    OverlayEdge& edge = plan.edges[number];
    if (!is_named[number] && !plan.is_boundary(number)) {
      std::erase_if(edge.origins,
                    [&](const OverlayEdge::Origin& origin) { return is_unused(origin.figure); });
    }
    std::erase_if(edge.left, is_unused);
    std::erase_if(edge.right, is_unused);
  }
  std::erase_if(plan.edges, [](const OverlayEdge& edge) { return edge.origins.empty(); });
}

/// Merges consecutive edges that lie on one curve and have the same names, since the vertex between
/// them is only an artefact of how the shapes were drawn.
void join_edges(DomainPlan& plan) {
  std::vector<std::vector<Index>> around(plan.vertices.size());
  for (Index edge = 0; edge < std::ssize(plan.edges); ++edge) {
    for (const Index end : {plan.edges[edge].from, plan.edges[edge].to}) {
      around[end].push_back(edge);
    }
  }
  for (Index vertex = 0; vertex < std::ssize(around); ++vertex) {
    if (around[vertex].size() != 2) continue;
    const Index kept = around[vertex][0];
    const Index dropped = around[vertex][1];
    OverlayEdge a = plan.edges[kept].to == vertex ? plan.edges[kept] : plan.edges[kept].reversed();
    const OverlayEdge b =
        plan.edges[dropped].from == vertex ? plan.edges[dropped] : plan.edges[dropped].reversed();
    if (a.from == b.to || !mean_the_same(a, b)) continue;
    const std::optional<CurveSegment> both = joined(a.segment, b.segment, plan.tolerance);
    if (!both) continue;
    a.segment = *both;
    a.to = b.to;
    plan.edges[kept] = a;
    plan.edges[dropped].origins.clear();
    std::ranges::replace(around[b.to], dropped, kept);
  }
  std::erase_if(plan.edges, [](const OverlayEdge& edge) { return edge.origins.empty(); });
}

void drop_unused_vertices(DomainPlan& plan) {
  std::vector<Index> number(plan.vertices.size(), no_index);
  std::vector<Point> used;
  for (OverlayEdge& edge : plan.edges) {
    for (Index* end : {&edge.from, &edge.to}) {
      if (number[*end] == no_index) {
        number[*end] = static_cast<Index>(used.size());
        used.push_back(plan.vertices[*end]);
      }
      *end = number[*end];
    }
  }
  plan.vertices = std::move(used);
}

/// Adds a vertex at the nearest point of an edge, if that is within `reach` of `point`. Returns
/// whether a vertex, old or new, now lies within reach.
bool put_on_edge(DomainPlan& plan, Point point, double reach) {
  if (std::ranges::any_of(plan.vertices,
                          [&](Point vertex) { return length(vertex - point) <= reach; })) {
    return true;
  }
  const auto edge = std::ranges::min_element(
      plan.edges, {}, [&](const OverlayEdge& one) { return one.segment.distance(point); });
  if (edge->segment.distance(point) > reach) return false;
  const double t = edge->segment.foot(point);
  OverlayEdge rest = *edge;
  rest.segment = edge->segment.part(t, 1);
  edge->segment = edge->segment.part(0, t);
  edge->to = rest.from = static_cast<Index>(plan.vertices.size());
  plan.vertices.push_back(rest.segment.from);
  plan.edges.push_back(std::move(rest));
  return true;
}

/// The chords of boundary edges, with the domain on their left.
DirectedChords chords_of(const DomainPlan& plan, const std::vector<Index>& edges) {
  DirectedChords chords;
  for (const Index edge : edges) {
    const CurveSegment& segment = plan.edges[edge].segment;
    chords.push_back({segment.from, segment.to});
    if (!plan.is_inside(2 * edge)) std::ranges::reverse(chords.back());
  }
  return chords;
}

using EdgeSets = std::array<std::vector<Index>, 2>;

std::vector<EdgeSets> parts_to_match(const DomainPlan& plan, const shapes::Domain& domain) {
  const std::vector<DomainPlan::Line> lines = named_lines(plan, domain);
  const auto edges_called = [&](const std::string& name) {
    std::vector<Index> edges;
    for (const DomainPlan::Line& line : lines) {
      if (line.name != name && line.name != name + ".outline") continue;
      for (const Index edge_side : line.edge_sides) edges.push_back(edge_side / 2);
    }
    return edges;
  };
  std::vector<EdgeSets> parts;
  for (const auto& [tag, other] : domain.matching) {
    parts.push_back({edges_called(tag), edges_called(other)});
  }
  if (std::erase_if(parts,
                    [](const EdgeSets& sets) { return sets[0].empty() || sets[1].empty(); }) == 0) {
    return parts;
  }
  BoundingBox box;
  for (const Point vertex : plan.vertices) box.add(vertex);
  for (const auto axis : {&Point::x, &Point::y}) {
    EdgeSets& sides = parts.emplace_back();
    for (Index edge = 0; edge < std::ssize(plan.edges); ++edge) {
      const BoundingBox own = plan.edges[edge].segment.bounds();
      if (own.high.*axis <= box.low.*axis + plan.tolerance) sides[0].push_back(edge);
      if (own.low.*axis >= box.high.*axis - plan.tolerance) sides[1].push_back(edge);
    }
  }
  return parts;
}

/// Gives periodic parts matching vertices. Parts that are not copies of each other are left
/// unchanged, for Mesh::set_periodic to report.
void match_parts(DomainPlan& plan, const shapes::Domain& domain) {
  const double reach = 4 * plan.tolerance;
  const auto motion_of = [&](const EdgeSets& sets) {
    return motion_between(chords_of(plan, sets[0]), chords_of(plan, sets[1]));
  };
  for (const EdgeSets& sets : parts_to_match(plan, domain)) {
    if (sets[0].empty() || sets[1].empty()) continue;
    std::vector<Point> images;
    for (const int k : {0, 1}) {
      const Motion motion = k == 0 ? motion_of(sets) : motion_of(sets).inverse();
      for (const Index edge : sets[k]) {
        for (const double t : {0., 1.}) {
          images.push_back(motion(plan.edges[edge].segment.at(t)));
        }
      }
    }
    for (const Point image : images) put_on_edge(plan, image, reach);
  }
  plan.twins.resize(plan.edges.size());
  for (const EdgeSets& sets : parts_to_match(plan, domain)) {
    if (sets[0].empty() || sets[1].empty()) continue;
    const Motion motion = motion_of(sets);
    for (const Index own : sets[0]) {
      for (const Index other : sets[1]) {
        const CurveSegment& a = plan.edges[own].segment;
        const CurveSegment& b = plan.edges[other].segment;
        if (own == other || plan.twins[own].edge != no_index ||
            plan.twins[other].edge != no_index || length(motion(a.at(0.5)) - b.at(0.5)) > reach) {
          continue;
        }
        const bool forwards = length(motion(a.from) - b.from) <= reach;
        plan.twins[own] = {other, forwards};
        plan.twins[other] = {own, forwards};
      }
    }
  }
}

}  // namespace

DomainPlan plan_of(const shapes::Domain& domain, bool points_are_exact) {
  std::vector<const Figure*> figures{&domain.shape.figure()};
  std::set<std::string> names{"boundary", ""};
  double segments = 0;
  for (const auto& [name, shape] : domain.named) {
    if (!names.insert(name).second) {
      throw InputError("a shape cannot be called " + quote(name) + ", since that name is taken");
    }
    figures.push_back(&shape.figure());
    segments += static_cast<double>(shape.figure().traces.size());
  }
  // The limit on segments is ten times looser here, since a named shape is often counted again as a
  // part of a later one.
  check_segment_count(segments / 10);
  if (std::ranges::count(figures[0]->traces, Trace::Role::border, &Trace::role) == 0) {
    throw InputError(
        "the domain is empty: nothing with an area is left of the shapes. A curve whose ends do "
        "not meet is only a line");
  }
  DomainPlan plan{overlay_of(figures, figures[0]->bounds())};
  std::erase_if(plan.edges, [](const OverlayEdge& edge) {
    return !std::ranges::binary_search(edge.left, 0) && !std::ranges::binary_search(edge.right, 0);
  });
  if (domain.used) drop_unused_shapes(plan, domain);
  join_edges(plan);
  drop_unused_vertices(plan);
  const BoundingBox box = figures[0]->bounds();
  for (const Point point : domain.points) {
    const Point typing = points_are_exact ? Point{} : typing_tolerance(point, box);
    if (!box.widened(length(typing) + plan.tolerance).meets({point, point})) {
      continue;  // Mesh::name_point refuses it
    }
    if (!put_on_edge(plan, point, std::min(typing.x, typing.y) + 4 * plan.tolerance)) {
      plan.vertices.push_back(point);
    }
  }
  match_parts(plan, domain);
  plan.lines = named_lines(plan, domain);
  return plan;
}

}  // namespace pudwr::detail
