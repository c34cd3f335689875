#include "mesh/shapes/outline.hpp"

#include "mesh/geometry/box_tree.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// Two segments of a polyline count as touching if they are closer than this fraction of the longer
/// one, since round-off could hide a crossing.
constexpr double touching_gap = 1e-11;
/// The limit on recursive halvings of an arc, which matters at the tips of a very flat ellipse.
constexpr int most_arc_halvings = 20;
/// A margin on the turning angle, so that round-off does not decide whether a quarter circle is
/// halved.
constexpr double turn_margin = 1.01;

void add_links(Chain& chain, const Outline& outline, Index side, std::array<Point, 2> ends,
               double largest_turn, int halvings) {
  const auto [from, to] = ends;
  const double turn =
      turn_between(outline.tangent(side, from, to), -1 * outline.tangent(side, to, from));
  if (halvings < most_arc_halvings && std::abs(turn) > turn_margin * largest_turn) {
    const Point middle = outline.between(side, from, to, 0.5);
    add_links(chain, outline, side, {from, middle}, largest_turn, halvings + 1);
    add_links(chain, outline, side, {middle, to}, largest_turn, halvings + 1);
    return;
  }
  chain.points.push_back(from);
  chain.sides.push_back(side);
}

bool touches_link(Point point, Point from, Point to, double gap) {
  const Point link = to - from;
  const double t =
      std::clamp(scalar_product(point - from, link) / scalar_product(link, link), 0., 1.);
  return length(point - from - t * link) <= gap;
}

/// The point at which segment i of the polyline meets segment j > i, if any.
std::optional<Point> meeting_point(const Chain& chain, std::size_t i, std::size_t j) {
  const Point a = chain.point(i);
  const Point b = chain.point(i + 1);
  const Point c = chain.point(j);
  const Point d = chain.point(j + 1);
  const double gap = touching_gap * std::max(length(b - a), length(d - c));
  const bool b_is_c = j == i + 1;
  const bool d_is_a = (j + 1) % chain.points.size() == i;
  if (!d_is_a && touches_link(a, c, d, gap)) return a;
  if (!b_is_c && touches_link(b, c, d, gap)) return b;
  if (!b_is_c && touches_link(c, a, b, gap)) return c;
  if (!d_is_a && touches_link(d, a, b, gap)) return d;
  if (b_is_c || d_is_a) return std::nullopt;
  const auto parts = [&](Point from, Point to, Point p, Point q) {
    const auto [low, high] = std::minmax({cross(to - from, p - from), cross(to - from, q - from)});
    return low < 0 && high > 0 && high - low > gap * length(to - from);  // not merely collinear
  };
  if (!parts(a, b, c, d) || !parts(c, d, a, b)) return std::nullopt;
  return a + cross(c - a, d - c) / cross(b - a, d - c) * (b - a);
}

}  // namespace

std::vector<Index> Outline::sides_called(const std::string& tag) const {
  const std::string name = lower_case(tag);
  std::vector<Index> found;
  for (Index side = 0; side < side_count(); ++side) {
    if (name == "boundary" || name == sides[side].name) found.push_back(side);
  }
  return found;
}

void Outline::bend(const Mesh::Curve& curve) {
  check_curve(curve);
  for (const Index side : sides_called(curve.tag)) {
    for (const Index corner : {side, (side + 1) % side_count()}) {
      require_on(curve, sides[corner].start);
      sides[corner].start = project_onto(curve, sides[corner].start);
    }
    require_shorter_arc(curve, sides[side].start, end_of(side));
    sides[side].curve = curve;
  }
}

Point Outline::between(Index side, Point from, Point to, double t) const {
  const Point on_chord = from + t * (to - from);
  const std::optional<Mesh::Curve>& curve = sides[side].curve;
  return curve ? project_onto(*curve, on_chord + Arc(from, to, *curve).departure(t).offset)
               : on_chord;
}

Point Outline::tangent(Index side, Point from, Point to) const {
  const std::optional<Mesh::Curve>& curve = sides[side].curve;
  return curve ? to - from + Arc(from, to, *curve).departure(0).derivative : to - from;
}

double Chain::area() const {
  double sum = 0;
  for (std::size_t i = 1; i < points.size(); ++i) {
    sum += cross(point(i) - points[0], point(i + 1) - points[0]);
  }
  return sum / 2;
}

std::optional<Chain::Crossing> Chain::crossing() const {
  std::vector<BoxTree::Item> links;
  for (std::size_t i = 0; i < points.size(); ++i) {
    BoundingBox box;
    box.add(point(i));
    box.add(point(i + 1));
    links.push_back({box.widened(touching_gap * length(box.size())), static_cast<Index>(i)});
  }
  const BoxTree tree(links);
  for (std::size_t i = 0; i < points.size(); ++i) {
    std::vector<Index> near = tree.meeting(links[i].box);
    std::sort(near.begin(), near.end());
    for (const std::size_t j : near) {
      if (j <= i) continue;
      if (const auto position = meeting_point(*this, i, j)) return Crossing{{i, j}, *position};
    }
  }
  return std::nullopt;
}

Chain chain_along(const Outline& outline, double largest_turn) {
  Chain chain;
  for (Index side = 0; side < outline.side_count(); ++side) {
    add_links(chain, outline, side, {outline.sides[side].start, outline.end_of(side)}, largest_turn,
              0);
  }
  return chain;
}

}  // namespace pudwr::detail
