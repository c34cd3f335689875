// Figures laid over each other: their outlines cut where they meet, and merged where they coincide.
#pragma once

#include <string>

#include "mesh/domain/stroke.hpp"

namespace pudwr::detail {

struct Trace {
  enum class Role {
    border,  // the figure lies to its left
    slit,
    seam,  // a line, which the mesh follows
  };
  Stroke stroke;
  Role role = Role::border;
  std::vector<std::string> parts{};  // such as "left" or "side2"
};

/// A shape, as its outline and its lines.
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
  Stroke stroke;
  Index from;
  Index to;
  std::vector<Origin> origins{};
  /// The figures that cover each hand, ascending.
  std::vector<Index> left{};
  std::vector<Index> right{};

  bool is(Trace::Role role, Index figure) const;
  OverlayEdge reversed() const;
};

/// Edges meet only at their ends. They point into the figures.
struct Overlay {
  std::vector<Point> vertices;
  std::vector<OverlayEdge> edges;
  double tolerance = 0;
};

/// Points of a drawing of this extent are the same if they are closer than this.
double tolerance_for(const BoundingBox& box);

/// Of the part of the drawing that lies within a box, which also sets the tolerance: a huge cutter
/// must not blur the part that it cuts. Throws InputError if a figure is thinner than that.
Overlay overlay_of(const std::vector<const Figure*>& figures, const BoundingBox& window);

}  // namespace pudwr::detail
