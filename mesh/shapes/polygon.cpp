#include "mesh/shapes/polygon.hpp"

#include "mesh/domain/cells.hpp"
#include "mesh/editing/limits.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// To detect crossings, arcs are replaced by chords over which they turn by at most this angle.
constexpr double crossing_check_turn = 0.5 * one_degree;

std::vector<CurveSegment> segments_of(const OutlineSide& side, Point end) {
  if (!side.curve) return {{side.start, end}};
  const Arc arc(side.start, end, *side.curve);
  const Point turned = (arc.angle() < 0 ? -1 : 1) * quarter_turn_from(*side.curve, side.start);
  return in_quarters({side.start, end, side.curve->centre, side.start - side.curve->centre, turned,
                      std::abs(arc.angle())});
}

void refuse_crossing(const Outline& outline, const Chain& chain) {
  const std::optional<Chain::Crossing> crossing = chain.crossing();
  if (!crossing) return;
  const OutlineSide& first = outline.sides[chain.sides[crossing->links[0]]];
  const OutlineSide& second = outline.sides[chain.sides[crossing->links[1]]];
  throw InputError("the polygon crosses or touches itself: " + first.name + " meets " +
                   second.name + " at " + to_text(crossing->position) +
                   (first.curve || second.curve
                        ? ", once bent. A curve takes the shorter arc between two corners"
                        : ". List the corners in order around the boundary; for a hole or a slit, "
                          "subtract a shape"));
}

}  // namespace

void check_rectangle(Point lower_left, Point upper_right) {
  if (!(lower_left.x < upper_right.x && lower_left.y < upper_right.y)) {
    throw InputError(
        "a rectangle is x0, y0, x1, y1 with x0 < x1 and y0 < y1, but its corners are " +
        to_text(lower_left) + " and " + to_text(upper_right));
  }
}

Outline polygon_outline(std::vector<Point> corners) {
  if (corners.size() > 3 && length(corners.back() - corners.front()) == 0) corners.pop_back();
  if (corners.size() < 3 || corners.size() > max_polygon_corners) {
    throw InputError("a polygon needs from 3 to " + std::to_string(max_polygon_corners) +
                     " corners, but has " + std::to_string(corners.size()));
  }
  Outline outline;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const std::string name = "side" + std::to_string(i + 1);
    if (!(length(corners[i]) < max_coordinate)) {
      throw InputError("a corner at " + to_text(corners[i]) + " is beyond the limit of 1e50");
    }
    if (length(corners[(i + 1) % corners.size()] - corners[i]) == 0) {
      throw InputError("the polygon's " + name + " has no length: the corner " +
                       to_text(corners[i]) + " comes twice in a row");
    }
    outline.sides.push_back({name, corners[i]});
  }
  return outline;
}

Figure figure_of(const Outline& outline) {
  const Chain chain = chain_along(outline, crossing_check_turn);
  refuse_crossing(outline, chain);
  const bool is_clockwise = chain.area() < 0;
  Figure figure;
  for (Index side = 0; side < outline.side_count(); ++side) {
    for (const CurveSegment& segment : segments_of(outline.sides[side], outline.end_of(side))) {
      figure.traces.push_back({is_clockwise ? segment.part(1, 0) : segment,
                               Trace::Role::border,
                               {outline.sides[side].name}});
    }
  }
  return figure;
}

CoarseMesh mesh_polygon(const Outline& outline) {
  const shapes::Shape shape(figure_of(outline));
  const shapes::Domain domain{shape, {{"polygon", shape}}};
  CoarseMesh mesh = mesh_of(plan_of(domain), domain);
  const std::vector<Tag> of_shape = std::exchange(mesh.tags, {});
  for (const OutlineSide& side : outline.sides) {
    mesh.tags.push_back(*std::ranges::find(of_shape, "polygon." + side.name, &Tag::name));
    mesh.tags.back().name = side.name;
  }
  mesh.tag_boundary();
  mesh.outline = std::make_shared<Outline>(outline);
  return mesh;
}

}  // namespace pudwr::detail
