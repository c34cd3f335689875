#include "mesh/domain/division.hpp"

#include <algorithm>

#include "mesh/domain/delaunay.hpp"
#include "mesh/geometry/box_tree.hpp"

namespace pudwr::detail {
namespace {

/// The shortest piece that a cut may leave, in multiples of the drawing's tolerance.
constexpr double shortest_span = 8;
constexpr int most_untanglings = 100;

/// Whether the point lies between the arc and its chord, or on the chord.
bool is_in_lens(const CurveSegment& arc, Point point, double tolerance) {
  const Point chord = arc.to - arc.from;
  if (arc.is_series()) {
    const Point place = arc.in_frame(point - arc.from);
    return place.x > 0 && place.x < 1 &&
           (std::abs(place.y) <= 1e-3 * tolerance || place.y * arc.height_above(point) < 0);
  }
  const double bulge = cross(arc.first, arc.second) > 0 ? -1 : 1;
  const double along = scalar_product(point - arc.from, chord) / scalar_product(chord, chord);
  const double height = bulge * cross(chord, point - arc.from) / length(chord);
  if (std::abs(height) <= 1e-3 * tolerance) return along > 0 && along < 1;
  return height > 0 && length(arc.unstretched(point - arc.centre)) < 1;
}

}  // namespace

Division::Division(const DomainPlan& plan) : plan_(plan), places_(plan.edges.size(), {0., 1.}) {}

void Division::cut(const Span& span, double t) {
  const Index edge = span.edge_side / 2;
  const CurveSegment& segment = plan_.edges[edge].segment;
  const double place = std::lerp(span.from, span.to, t);
  for (const double end : {span.from, span.to}) {
    if (length(segment.at(place) - segment.at(end)) < shortest_span * plan_.tolerance) return;
  }
  if (!requested_cuts_.emplace(std::pair{edge, span.place}, place).second) return;
  const auto [twin, forwards] = plan_.twins[edge];
  if (twin == no_index) return;
  const Index mirrored = static_cast<Index>(places_[edge].size()) - 2 - span.place;
  requested_cuts_[{twin, forwards ? span.place : mirrored}] = forwards ? place : 1 - place;
}

DomainLayout Division::layout() {
  for (const auto& [where, place] : requested_cuts_) {
    std::vector<double>& places = places_[where.first];
    places.insert(std::ranges::upper_bound(places, place), place);
  }
  inner_nodes_.insert(inner_nodes_.end(), new_nodes_.begin(), new_nodes_.end());
  requested_cuts_.clear();
  new_nodes_.clear();
  DomainLayout layout(plan_);
  for (Index edge = 0; edge < std::ssize(places_); ++edge) {
    std::vector<Index> chain{plan_.edges[edge].from};
    for (std::size_t i = 1; i + 1 < places_[edge].size(); ++i) {
      chain.push_back(static_cast<Index>(layout.nodes.size()));
      layout.nodes.push_back(plan_.edges[edge].segment.at(places_[edge][i]));
    }
    chain.push_back(plan_.edges[edge].to);
    layout.add_chain(edge, chain, places_[edge]);
  }
  layout.nodes.insert(layout.nodes.end(), inner_nodes_.begin(), inner_nodes_.end());
  return layout;
}

void Division::part_chords(const DomainLayout& layout) {
  for (Index edge = 0; edge < std::ssize(places_); ++edge) {
    if (places_[edge].size() > 2) continue;
    const Index other = layout.span({plan_.edges[edge].from, plan_.edges[edge].to})->edge_side / 2;
    if (other == edge) continue;
    for (const Index one : {edge, other}) cut({2 * one, 0, 0, 1}, 0.5);
    if (!has_requests()) refuse_too_fine(plan_.edges[edge].segment.from);
  }
}

void Division::clear_lenses(const DomainLayout& layout) {
  std::vector<BoxTree::Item> items;
  for (const Point node : layout.nodes) {
    items.push_back({{node, node}, static_cast<Index>(items.size())});
  }
  const BoxTree tree(std::move(items));
  const auto first_inner = static_cast<Index>(layout.nodes.size() - inner_nodes_.size());
  std::set<Index> dropped;
  for (const Ends& ends : layout.constrained_edges()) {
    const CurveSegment arc = layout.segment(ends);
    if (!arc.is_curved()) continue;
    // The arc is cut at the projection of a node that lies between it and its chord, so that both
    // sides of a thin strip get matching nodes. The projection nearest to the middle is chosen.
    double best = 2;
    for (const Index node : tree.meeting(arc.bounds())) {
      if (node == ends.first || node == ends.second ||
          !is_in_lens(arc, layout.nodes[node], plan_.tolerance)) {
        continue;
      }
      const double foot = arc.foot(layout.nodes[node]);
      if (node >= first_inner) dropped.insert(node - first_inner);
      if (std::abs(foot - 0.5) < std::abs(best - 0.5)) best = foot;
    }
    if (best <= 1) {
      // On an ellipse the projection can be an end of the arc, which is then halved instead.
      cut(*layout.span(ends), std::min(best, 1 - best) > 1e-9 ? best : 0.5);
    }
  }
  for (auto node = dropped.rbegin(); has_requests() && node != dropped.rend(); ++node) {
    inner_nodes_.erase(inner_nodes_.begin() + *node);
  }
}

DomainLayout Division::next_layout() {
  for (int round = 0;; ++round) {
    DomainLayout result = layout();
    part_chords(result);
    if (!has_requests()) clear_lenses(result);
    if (!has_requests()) return result;
    if (round == most_untanglings) {
      refuse_too_fine(plan_.edges[requested_cuts_.begin()->first.first].segment.at(
          requested_cuts_.begin()->second));
    }
  }
}

}  // namespace pudwr::detail
