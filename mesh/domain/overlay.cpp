#include "mesh/domain/overlay.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "mesh/editing/limits.hpp"
#include "mesh/geometry/box_tree.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// The tolerance has two parts. The first is relative to the drawing's extent, and merges points
/// that were typed to ten digits. The second is round-off, relative to the distance from the
/// origin.
constexpr double drawing_tolerance = 1e-10;
constexpr double drawing_rounding = 2e-15;
/// The upper limit on the tolerance, relative to the smallest figure's extent.
constexpr double finest_detail = 1e-6;

[[noreturn]] void refuse_thin_part(Point place, double tolerance) {
  throw InputError(
      "the shape near " + to_text(place) + " is thinner than " + to_text(tolerance, 2) +
      ", which is taken for round-off in a drawing of this size and place. For a crack "
      "or a sheet, use a line");
}

/// The part of a straight segment within a box. Its ends are computed without cancellation, since
/// those of the segment may be very far away.
CurveSegment clipped(CurveSegment segment, const BoundingBox& box) {
  const auto determinant = [](double a, double b, double c, double d) {  // Kahan's a d - b c
    const double product = b * c;
    return std::fma(a, d, -product) + std::fma(-b, c, product);
  };
  const Point from = segment.from;
  const Point to = segment.to;
  for (const auto& [axis, other] : {std::pair{&Point::x, &Point::y}, {&Point::y, &Point::x}}) {
    for (Point* end : {&segment.from, &segment.to}) {
      const double limit = std::clamp(end->*axis, box.low.*axis, box.high.*axis);
      if (limit == end->*axis) continue;
      end->*axis = limit;
      if (from.*other == to.*other || from.*axis == to.*axis) continue;
      end->*other = (determinant(from.*other, from.*axis, to.*other, to.*axis) +
                     limit * (to.*other - from.*other)) /
                    (to.*axis - from.*axis);
    }
  }
  return segment;
}

/// The bounding box of each segment of a figure, and that of the whole figure.
struct FigureBoxes {
  explicit FigureBoxes(const Figure& figure) {
    for (const Trace& trace : figure.traces) {
      whole.enclose(traces.emplace_back(trace.segment.bounds()));
    }
  }

  std::vector<BoundingBox> traces;
  BoundingBox whole;
};

double tolerance_within(const BoundingBox& window, const std::vector<const Figure*>& figures,
                        const std::vector<FigureBoxes>& boxes) {
  double smallest = HUGE_VAL;
  Point farthest = length(window.low) > length(window.high) ? window.low : window.high;
  for (std::size_t figure = 0; figure < figures.size(); ++figure) {
    const auto& [of_traces, whole] = boxes[figure];
    if (whole.meets(window)) smallest = std::min(smallest, length(whole.size()));
    for (std::size_t i = 0; i < of_traces.size(); ++i) {  // an arc is only as exact as its centre
      const CurveSegment& segment = figures[figure]->traces[i].segment;
      if (segment.is_curved() && of_traces[i].meets(window) &&
          scalar_product(segment.centre, segment.centre) > scalar_product(farthest, farthest)) {
        farthest = segment.centre;
      }
    }
  }
  return std::min(drawing_tolerance * length(window.size()), finest_detail * smallest) +
         drawing_rounding * length(farthest);
}

std::vector<FigureBoxes> boxes_of(const std::vector<const Figure*>& figures) {
  std::vector<FigureBoxes> boxes;
  boxes.reserve(figures.size());
  for (const Figure* figure : figures) boxes.emplace_back(*figure);
  return boxes;
}

class OverlayBuilder {
 public:
  OverlayBuilder(const std::vector<const Figure*>& figures, const BoundingBox& window, Index local)
      : figures_(figures),
        boxes_(boxes_of(figures)),
        box_(window.widened(length(window.size()))),
        tolerance_(tolerance_within(window, figures, boxes_)),
        figure_tree_(figure_items()),
        tree_(gather(local)),
        border_trees_(figures.size()) {
    result_.tolerance = tolerance_;
    for (const std::optional<CurveSegment>& segment : segments_) {
      ends_.push_back(
          {segment ? vertex_at(segment->from) : 0, segment ? vertex_at(segment->to) : 0});
    }
    for (Index own = 0; own < std::ssize(origins_); ++own) add_meetings(own);
    std::vector<BoxTree::Item> items;
    for (const Point vertex : result_.vertices) {
      items.push_back({{vertex, vertex}, static_cast<Index>(items.size())});
    }
    const BoxTree vertices(std::move(items));
    std::vector<bool> has_edges(figures.size());
    for (Index own = 0; own < std::ssize(origins_); ++own) {
      const std::optional<CurveSegment>& segment = segments_[own];
      if (!segment || add_edges(own, *segment, vertices)) has_edges[origins_[own].figure] = true;
    }
    if (!result_.untouched.empty()) has_edges[local] = true;
    for (const Origin& origin : origins_) {
      if (!has_edges[origin.figure]) refuse_thin_part(origin.trace->segment.from, tolerance_);
    }
    for (OverlayEdge& edge : result_.edges) find_covers(edge);
  }

  Overlay take() { return std::move(result_); }

 private:
  using Origin = OverlayEdge::Origin;

  /// Points are merged within a few times the tolerance, so figures further apart than this
  /// multiple of it cannot affect each other.
  static constexpr double tolerances_of_reach = 32;

  std::vector<BoxTree::Item> figure_items() const {
    std::vector<BoxTree::Item> items;
    for (Index figure = 0; figure < std::ssize(boxes_); ++figure) {
      if (figures_[figure]->traces.empty()) continue;
      items.push_back({boxes_[figure].whole.widened(tolerances_of_reach * tolerance_), figure});
    }
    return items;
  }

  std::vector<BoxTree::Item> gather(Index local) {
    BoundingBox others;
    for (const auto& [box, figure] : figure_items()) {
      if (figure != local) others.enclose(box);
    }
    const auto is_near_others = [&](const BoundingBox& box) {
      return others.meets(box) && std::ranges::any_of(figure_tree_.meeting(box),
                                                      [&](Index one) { return one != local; });
    };
    std::vector<BoxTree::Item> items;
    for (Index figure = 0; figure < std::ssize(figures_); ++figure) {
      for (std::size_t i = 0; i < boxes_[figure].traces.size(); ++i) {
        const Trace& trace = figures_[figure]->traces[i];
        const BoundingBox& box = boxes_[figure].traces[i];
        if (figure == local && !is_near_others(box)) {
          result_.untouched.push_back(&trace);
          continue;
        }
        items.push_back({box.widened(tolerance_), static_cast<Index>(items.size())});
        overlaid_.enclose(items.back().box);
        origins_.push_back({figure, &trace, true});
        segments_.push_back(part_near_window(trace.segment));
      }
    }
    return items;
  }

  std::optional<CurveSegment> part_near_window(const CurveSegment& segment) const {
    if (!segment.bounds().meets(box_)) return std::nullopt;
    if (segment.is_curved()) return segment;
    const CurveSegment part = clipped(segment, box_);
    const Point middle = part.at(0.5);
    const bool is_whole = length(part.from - segment.from) + length(part.to - segment.to) == 0;
    const bool is_inside = box_.widened(tolerance_).meets({middle, middle}) &&
                           length(part.to - part.from) > 10 * tolerance_;
    return is_whole || is_inside ? std::optional(part) : std::nullopt;
  }

  Index vertex_at(Point point) {
    const Point place = 1 / tolerance_ * (point - box_.low);
    const std::pair square{std::llround(place.x / 2), std::llround(place.y / 2)};
    for (int k = 0; k < 9; ++k) {
      const auto found = squares_.find({square.first + k % 3 - 1, square.second + k / 3 - 1});
      if (found != squares_.end() &&
          length(result_.vertices[found->second] - point) <= 3 * tolerance_) {
        return found->second;
      }
    }
    check_segment_count(static_cast<double>(result_.vertices.size()) / 2);
    result_.vertices.push_back(point);
    return squares_[square] = static_cast<Index>(result_.vertices.size() - 1);
  }

  void add_meetings(Index own) {
    const std::optional<CurveSegment>& first = segments_[own];
    if (!first) return;
    const CurveSegment& a = *first;
    for (const Index other : tree_.meeting(a.bounds())) {
      const std::optional<CurveSegment>& second = segments_[other];
      if (other <= own || !second) continue;
      const CurveSegment& b = *second;
      for (const Point point : meeting_points(a, b, tolerance_)) {
        // Tangent curves stay within the tolerance over some length. If a segment ends within that
        // stretch, its end serves as the meeting point, and no vertex is added.
        const auto stands_for_it = [&](Point end) {
          return a.distance(end) <= tolerance_ && b.distance(end) <= tolerance_ &&
                 b.distance(a.at((a.foot(end) + a.foot(point)) / 2)) <= tolerance_;
        };
        if (std::ranges::none_of(std::array{a.from, a.to, b.from, b.to}, stands_for_it)) {
          vertex_at(point);
        }
      }
    }
  }

  bool add_edges(Index own, const CurveSegment& segment, const BoxTree& vertices) {
    const auto [first, last] = ends_[own];
    if (first == last) return false;
    std::vector<std::pair<double, Index>> stops{{0, first}, {1, last}};
    for (const Index vertex : vertices.meeting(segment.bounds().widened(2 * tolerance_))) {
      const Point point = result_.vertices[vertex];
      if (vertex != first && vertex != last && segment.distance(point) <= 2 * tolerance_) {
        stops.emplace_back(segment.foot(point), vertex);
      }
    }
    std::sort(stops.begin(), stops.end());
    for (std::size_t i = 1; i < stops.size(); ++i) {
      OverlayEdge edge{segment.part(stops[i - 1].first, stops[i].first),
                       stops[i - 1].second,
                       stops[i].second,
                       {origins_[own]}};
      edge.segment.from = result_.vertices[edge.from];
      edge.segment.to = result_.vertices[edge.to];
      add(std::move(edge));
    }
    return true;
  }

  void add(OverlayEdge edge) {
    std::vector<Index>& between = edges_between_[std::minmax(edge.from, edge.to)];
    for (const Index number : between) {
      OverlayEdge& known = result_.edges[number];
      if (known.segment.distance(edge.segment.at(0.5)) > 4 * tolerance_) continue;
      edge.origins[0].forwards = known.from == edge.from;
      known.origins.push_back(edge.origins[0]);
      return;
    }
    between.push_back(static_cast<Index>(result_.edges.size()));
    result_.edges.push_back(std::move(edge));
  }

  /// A search tree of the figure's boundary segments that a horizontal ray of the point-in-figure
  /// test can hit.
  const BoxTree& borders_of(Index figure) {
    std::optional<BoxTree>& tree = border_trees_[figure];
    if (tree) return *tree;
    BoundingBox rays = overlaid_.widened(tolerances_of_reach * tolerance_);
    rays.high.x = BoundingBox::far;
    std::vector<BoxTree::Item> items;
    for (Index i = 0; i < std::ssize(boxes_[figure].traces); ++i) {
      const BoundingBox box = boxes_[figure].traces[i].widened(tolerance_);
      if (figures_[figure]->traces[i].role == Trace::Role::border && box.meets(rays)) {
        items.push_back({box, i});
      }
    }
    return tree.emplace(std::move(items));
  }

  bool holds(Index figure, Point point) {
    bool is_inside = false;
    for (const Index i : borders_of(figure).meeting({point, {BoundingBox::far, point.y}})) {
      is_inside = is_inside != figures_[figure]->traces[i].segment.crosses_ray_from(point);
    }
    return is_inside;
  }

  void find_covers(OverlayEdge& edge) {
    // For each figure, how often its border runs along the edge, minus how often against it.
    std::map<Index, int> turns;
    bool is_straight = true;
    for (const Origin& origin : edge.origins) {
      if (origin.trace->role == Trace::Role::border) {
        turns[origin.figure] += origin.forwards ? 1 : -1;
      }
      is_straight = is_straight && !origin.trace->segment.is_curved();
    }
    Point sample = edge.segment.at(0.5);
    if (std::erase_if(turns, [](const auto& turn) { return turn.second == 0; }) > 0) {
      if (is_straight) refuse_thin_part(sample, tolerance_);
      // The two sides of a cusp have merged into this edge, so a point beside the edge is tested.
      const Point along = edge.segment.tangent(0.5);
      sample = sample + 8 * tolerance_ / length(along) * Point{-along.y, along.x};
    }
    std::set<Index> left;
    for (const Index figure : figure_tree_.meeting({sample, sample})) {
      if (!turns.contains(figure) && holds(figure, sample)) left.insert(figure);
    }
    std::set<Index> right = left;
    for (const auto& [figure, turn] : turns) (turn > 0 ? left : right).insert(figure);
    edge.left.assign(left.begin(), left.end());
    edge.right.assign(right.begin(), right.end());
  }

  const std::vector<const Figure*>& figures_;
  std::vector<FigureBoxes> boxes_;
  BoundingBox box_;  // the clipping box, with a margin
  double tolerance_;
  Overlay result_;
  BoxTree figure_tree_;
  BoundingBox overlaid_;  // the bounding box of the overlaid segments
  std::vector<Origin> origins_;
  std::vector<std::optional<CurveSegment>> segments_;  // each input segment, clipped to the box
  BoxTree tree_;
  std::vector<std::optional<BoxTree>> border_trees_;  // by figure, each made when first needed
  std::vector<std::pair<Index, Index>> ends_;
  std::map<std::pair<long long, long long>, Index> squares_;
  std::map<std::pair<Index, Index>, std::vector<Index>> edges_between_;
};

}  // namespace

BoundingBox Figure::bounds() const {
  BoundingBox box;
  for (const Trace& trace : traces) box.enclose(trace.segment.bounds());
  return box;
}

bool OverlayEdge::is(Trace::Role role, Index figure) const {
  return std::ranges::any_of(origins, [&](const Origin& origin) {
    return origin.figure == figure && origin.trace->role == role;
  });
}

OverlayEdge OverlayEdge::reversed() const {
  OverlayEdge other{segment.part(1, 0), to, from, origins, right, left};
  for (Origin& origin : other.origins) origin.forwards = !origin.forwards;
  return other;
}

double tolerance_for(const BoundingBox& box) {
  return drawing_tolerance * length(box.size()) +
         drawing_rounding * std::max(length(box.low), length(box.high));
}

Overlay overlay_of(const std::vector<const Figure*>& figures, const BoundingBox& window,
                   Index local) {
  if (!(length(window.size()) > 0) || !window.meets(window)) return {};
  return OverlayBuilder(figures, window, local).take();
}

}  // namespace pudwr::detail
