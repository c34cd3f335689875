#include "mesh/domain/combination.hpp"

#include <algorithm>
#include <span>

namespace pudwr::detail {
namespace {

struct Combiner {
  Combination rule;
  std::size_t count;

  bool is_inside(const std::vector<Index>& covers) const {
    if (rule == Combination::first_only) return covers == std::vector<Index>{0};
    return rule == Combination::any ? !covers.empty() : covers.size() == count;
  }

  /// Whether an edge with the combined shape on both sides is a slit.
  bool is_slit(const OverlayEdge& edge) const {
    const auto cuts = [&](const OverlayEdge::Origin& origin) {
      return origin.trace->role == Trace::Role::slit ||
             (origin.trace->role == Trace::Role::seam && rule == Combination::first_only &&
              origin.figure > 0);
    };
    const auto heals = [&](Index figure) {
      return std::ranges::binary_search(edge.right, figure) && !edge.is(Trace::Role::slit, figure);
    };
    return std::ranges::any_of(edge.origins, cuts) &&
           !(rule == Combination::any && std::ranges::any_of(edge.left, heals));
  }

  bool is_seam(const OverlayEdge& edge) const {
    std::size_t holders = 0;
    bool has_seam_origin = false;
    for (Index figure = 0; rule != Combination::any && figure < static_cast<Index>(count);
         ++figure) {
      holders += edge.is(Trace::Role::seam, figure) ||
                         std::ranges::binary_search(edge.left, figure) ||
                         std::ranges::binary_search(edge.right, figure)
                     ? 1
                     : 0;
    }
    for (const OverlayEdge::Origin& origin : edge.origins) {
      has_seam_origin = has_seam_origin || origin.trace->role == Trace::Role::seam;
    }
    if (rule == Combination::first_only) return edge.is(Trace::Role::seam, 0) && holders == 1;
    return has_seam_origin && (rule == Combination::any || holders == count);
  }

  /// The names of the parts that an edge belongs to, such as "left". A subtracted shape passes on
  /// no names, since the left of a hole is not the left of the plate.
  std::vector<std::string> parts_of(const OverlayEdge& edge) const {
    std::vector<std::string> parts;
    for (const OverlayEdge::Origin& origin : edge.origins) {
      if (!origin.forwards || (rule == Combination::first_only && origin.figure > 0)) continue;
      for (const std::string& part : origin.trace->parts) {
        if (std::ranges::count(parts, part) == 0) parts.push_back(part);
      }
    }
    return parts;
  }
};

/// A bounding box of the result.
BoundingBox bounding_box_for(const std::vector<const Figure*>& figures, Combination rule) {
  BoundingBox window = figures[0]->bounds();
  if (rule == Combination::first_only) return window;
  for (const Figure* figure : std::span(figures).subspan(1)) {
    const BoundingBox own = figure->bounds();
    if (rule == Combination::all && length(own.size()) < length(window.size())) window = own;
    if (rule == Combination::any) window.enclose(own);
  }
  return window;
}

/// The index of a large figure that needs to be overlaid only near the other figures, or no_index.
/// The rest of its outline is copied unchanged, which keeps long chains of Boolean operations fast.
Index locally_changed(const std::vector<const Figure*>& figures, Combination rule) {
  // A figure with fewer segments than this is overlaid whole, so that a mistake in it is reported
  // where it is first used.
  constexpr std::size_t least_traces = 64;
  const auto size_of = [](const Figure* figure) { return figure->traces.size(); };
  const auto largest =
      rule == Combination::any ? std::ranges::max_element(figures, {}, size_of) : figures.begin();
  return rule != Combination::all && size_of(*largest) >= least_traces
             ? static_cast<Index>(largest - figures.begin())
             : no_index;
}

}  // namespace

Figure combined(const std::vector<const Figure*>& figures, Combination rule) {
  const Combiner combiner{rule, figures.size()};
  const Index local = locally_changed(figures, rule);
  const Overlay overlay = overlay_of(figures, bounding_box_for(figures, rule), local);
  Figure result;
  result.traces.reserve(overlay.edges.size() + overlay.untouched.size());
  auto untouched = overlay.untouched.begin();
  for (const OverlayEdge& edge : overlay.edges) {
    // The segments keep their order, since the resulting mesh depends on it.
    const OverlayEdge::Origin& first = edge.origins[0];
    while (untouched != overlay.untouched.end() &&
           (first.figure > local || (first.figure == local && *untouched < first.trace))) {
      result.traces.push_back(**untouched++);
    }
    const bool left = combiner.is_inside(edge.left);
    const bool right = combiner.is_inside(edge.right);
    if (left != right) {
      const OverlayEdge border = left ? edge : edge.reversed();
      result.traces.push_back({border.segment, Trace::Role::border, combiner.parts_of(border)});
    } else if (left && combiner.is_slit(edge)) {
      result.traces.push_back({edge.segment, Trace::Role::slit});
    } else if (combiner.is_seam(edge)) {
      result.traces.push_back({edge.segment, Trace::Role::seam});
    }
  }
  while (untouched != overlay.untouched.end()) result.traces.push_back(**untouched++);
  return result;
}

}  // namespace pudwr::detail
