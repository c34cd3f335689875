// Computes the planar arrangement of several shapes: their outlines are split where they meet, and
// merged where they coincide. A Trace is one segment of an outline or of an interior line.
#pragma once

#include <string>

#include "mesh/domain/curve_segment.hpp"

namespace pudwr::detail {

struct Trace {
  enum class Role {
    border,  // the figure lies to its left
    slit,
    seam,  // an interior line, which the mesh follows
  };
  CurveSegment segment;
  Role role = Role::border;
  std::vector<std::string> parts{};  // such as "left" or "side2"
};

/// A shape, as the segments of its outline, slits and interior lines.
struct Figure {
  std::vector<Trace> traces;

  BoundingBox bounds() const;
};

struct OverlayEdge {
  struct Origin {
    Index figure;
    const Trace* trace;
    bool forwards;
  };
  CurveSegment segment;
  Index from;
  Index to;
  std::vector<Origin> origins{};
  /// The figures that cover each side of the edge, in ascending order.
  std::vector<Index> left{};
  std::vector<Index> right{};

  bool is(Trace::Role role, Index figure) const;
  OverlayEdge reversed() const;
};

/// A planar arrangement: edges meet only at their ends. The edges keep pointers into the figures,
/// which must outlive them.
struct Overlay {
  std::vector<Point> vertices;
  std::vector<OverlayEdge> edges;
  double tolerance = 0;
  /// The segments that were left out of the arrangement, since no other figure is near them.
  std::vector<const Trace*> untouched{};
};

/// The distance below which two points count as the same, in a drawing with this bounding box.
double tolerance_for(const BoundingBox& box);

/// Overlays the figures within the box `window`, which also sets the tolerance, so that a huge
/// subtracted shape does not coarsen it. Throws InputError if a figure is thinner than the
/// tolerance. Of the figure with the index `local`, only the segments near other figures are
/// overlaid.
Overlay overlay_of(const std::vector<const Figure*>& figures, const BoundingBox& window,
                   Index local = no_index);

}  // namespace pudwr::detail
