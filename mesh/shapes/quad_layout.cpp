#include "mesh/shapes/quad_layout.hpp"

#include <map>

#include "mesh/shapes/faces.hpp"

namespace pudwr::detail {
namespace {

/// A cell of this shape quality (see `shape_of`) costs as much as two. Strips then get cells of
/// about 3:1.
constexpr double fair_shape = 0.45;
/// Below this quality the cost grows slowly, so that an unavoidable needle does not outweigh all
/// else.
constexpr double hopeless_shape = 0.12;
/// A cell whose Jacobian grows by more than this from corner to corner loses quality in proportion:
/// it would join a small feature to a distant side in one step.
constexpr double harmless_taper = 1.8;
/// Rectangles have constant Jacobians and line up with conditions, so a few more are worth having.
constexpr double rectangle_discount = 0.6;
/// The quality assigned to a flat or inverted corner.
constexpr double worst_shape = 1e-9;
constexpr int smoothing_passes = 5;
/// The steps that smoothing tries in each direction, relative to a node's shortest edge.
constexpr std::array<double, 2> smoothing_steps{0.3, 0.08};
/// A node moves only if the cost falls by this many cells, so that rectangles remain rectangles.
constexpr double least_smoothing_gain = 0.02;
/// Angles and costs that agree to this are equal, regardless of round-off.
constexpr double layout_resolution = 1e-6;

class FaceSplitter {
 public:
  FaceSplitter(const PolygonNodes& nodes, const std::vector<Face>& faces) : layout_{nodes, {}} {
    const auto twin_of = [&](Ends ends) -> std::optional<Ends> {
      const Index twin = nodes.next(ends.first) == ends.second ? nodes.twin(ends.first) : no_index;
      return twin == no_index ? std::nullopt : std::optional(Ends{twin, nodes.next(twin)});
    };
    for (const auto& [from, to] : edges_to_halve(faces, {}, twin_of)) {
      middles_[{from, to}] = middles_[{to, from}] =
          nodes.next(from) == to
              ? layout_.nodes.add_after(from, nodes.along_boundary(from, 0.5))
              : layout_.nodes.add_inside(nodes[from] + 0.5 * (nodes[to] - nodes[from]));
    }
    for (const Face& face : faces) split(face);
  }

  const QuadLayout& layout() const { return layout_; }

 private:
  void split(const Face& face) {
    const auto is_halved = [&](std::size_t k) { return middles_.contains(edge_of(face, k)); };
    const auto middle = [&](std::size_t k) { return middles_.at(edge_of(face, k)); };
    const std::size_t n = face.size();
    if (is_halved(0) && is_halved(1)) {
      const Point first = layout_.nodes[middle(0)];
      Point sum;
      for (std::size_t k = 1; k < n; ++k) sum = sum + (layout_.nodes[middle(k)] - first);
      const Index centre = layout_.nodes.add_inside(first + 1 / static_cast<double>(n) * sum);
      for (std::size_t k = 0; k < n; ++k) {
        layout_.quads.push_back({face[k], middle(k), centre, middle(k + n - 1)});
      }
    } else if (is_halved(0) || is_halved(1)) {
      const std::size_t k = is_halved(0) ? 0 : 1;
      layout_.quads.push_back({face[k], middle(k), middle(k + 2), face[(k + 3) % 4]});
      layout_.quads.push_back({middle(k), face[k + 1], face[k + 2], middle(k + 2)});
    } else {
      layout_.quads.push_back({face[0], face[1], face[2], face[3]});
    }
  }

  QuadLayout layout_;
  std::map<Ends, Index> middles_;
};

/// The least inverse condition number of the Jacobian at a corner: 1 for a square, and 1/2 for an
/// angle of 30 or 150 degrees or for sides of nearly 4:1. Less for a strong taper.
double shape_of(const PolygonNodes& nodes, const std::array<Index, 4>& quad) {
  double shape = 1;
  std::array<double, 4> areas{};
  for (int k = 0; k < 4; ++k) {
    const Point a = nodes.direction(quad[k], quad[(k + 1) % 4]);
    const Point b = nodes.direction(quad[k], quad[(k + 3) % 4]);
    areas[k] = cross(a, b);
    shape = std::min(shape, 2 * areas[k] / (scalar_product(a, a) + scalar_product(b, b)));
  }
  const auto [least, most] = std::ranges::minmax(areas);
  return least > 0 ? std::min(shape, harmless_taper * least / most) : shape;
}

bool is_rectangle(const PolygonNodes& nodes, const std::array<Index, 4>& quad) {
  return std::ranges::all_of(std::array{0, 1, 2, 3}, [&](int k) {
    const double angle = nodes.angle(quad[k], quad[(k + 1) % 4], quad[(k + 2) % 4]);
    return std::abs(angle - 90 * one_degree) < layout_resolution;
  });
}

double cost_of(const PolygonNodes& nodes, const std::array<Index, 4>& quad) {
  const double shape = shape_of(nodes, quad);
  const double ratio = fair_shape / std::max(shape, hopeless_shape);
  const double beyond_hope = std::max(1., hopeless_shape / std::max(shape, worst_shape));
  return 1 + ratio * ratio * ratio * ratio * beyond_hope * (1 - std::min(shape, 0.));
}

void move_to_lower_cost(PolygonNodes& nodes, Index node,
                        const std::vector<std::array<Index, 4>>& quads) {
  const auto cost_at = [&](Point position) {
    nodes.move(node, position);
    double sum = 0;
    for (const auto& quad : quads) sum += cost_of(nodes, quad);
    return sum;
  };
  Point best = nodes[node];
  double lowest = cost_at(best);
  const auto attempt = [&](Point position) {
    const double cost = cost_at(position);
    if (cost > lowest - least_smoothing_gain - layout_resolution * lowest) return;
    lowest = cost;
    best = position;
  };
  Point to_mean;
  double shortest = BoundingBox::far;
  for (const auto& quad : quads) {
    const Point edge = nodes[quad[(std::ranges::find(quad, node) - quad.begin() + 1) % 4]] - best;
    to_mean = to_mean + 1 / static_cast<double>(quads.size()) * edge;
    shortest = std::min(shortest, length(edge));
  }
  attempt(best + to_mean);
  for (const double step : smoothing_steps) {
    for (const Point direction : {Point{1, 0}, Point{-1, 0}, Point{0, 1}, Point{0, -1}}) {
      attempt(best + step * shortest * direction);
    }
  }
  nodes.move(node, best);
}

}  // namespace

double QuadLayout::cost() const {
  double sum = 0;
  for (const auto& quad : quads) sum += cost_of(nodes, quad);
  const auto is_rectangular = [&](const auto& quad) { return is_rectangle(nodes, quad); };
  return std::ranges::all_of(quads, is_rectangular) ? rectangle_discount * sum : sum;
}

void QuadLayout::smooth() {
  std::vector<std::vector<std::array<Index, 4>>> around(nodes.count());
  for (const auto& quad : quads) {
    for (const Index node : quad) around[node].push_back(quad);
  }
  for (int pass = 0; pass < smoothing_passes; ++pass) {
    for (Index node = 0; node < nodes.count(); ++node) {
      if (nodes.next(node) == no_index) move_to_lower_cost(nodes, node, around[node]);
    }
  }
}

QuadLayout quadrilaterals_from(const Triangulation& triangulation, bool most_pairs) {
  const PolygonNodes& nodes = triangulation.nodes();
  const auto angle = [&](Index before, Index corner, Index after) {
    return nodes.angle(before, corner, after);
  };
  const auto is_drawn = [](Ends) { return false; };
  return FaceSplitter(nodes, paired(triangulation.triangles(), angle, is_drawn, most_pairs))
      .layout();
}

}  // namespace pudwr::detail
