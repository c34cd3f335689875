// The map from the unit square onto a coarse cell. Every leaf takes its shape from it, so
// finite element spaces nest and refinement adds no geometry error.
#pragma once

#include <array>
#include <memory>
#include <optional>

#include "mesh/reference_cell.hpp"

namespace pudwr::detail {

/// A position and its derivatives by the two reference coordinates.
struct MappedPoint {
  Point position;
  Point d_xi;
  Point d_eta;
};

/// Bilinear in the corners, plus each side's departure from its chord, blended linearly across
/// the cell (Gordon and Hall).
class CellMap {
 public:
  CellMap() = default;
  explicit CellMap(const std::array<Point, 4>& corners) : corners_(corners) {}
  /// Through a 3 x 3 grid of nodes, x running fastest.
  static CellMap biquadratic(const std::array<Point, 9>& nodes);

  /// Makes a side the shorter arc between its corners.
  void bend_to_arc(int side, Point centre);
  void move_corner(int corner, Point position) { corners_[corner] = position; }

  MappedPoint operator()(Point reference) const;
  /// The reference point that maps to `position`, if the closed cell holds it.
  std::optional<Point> invert(Point position) const;

  const std::array<Point, 4>& corners() const { return corners_; }
  Point centre() const { return (*this)({0.5, 0.5}).position; }
  double diameter() const;
  bool is_curved() const { return curvature_ != nullptr; }
  /// Whether x depends on xi alone and y on eta alone.
  bool is_axis_parallel() const;
  /// Whether the Jacobian's determinant is positive inside and nowhere negative, by sampling.
  bool is_valid() const;

 private:
  struct Curvature {
    std::array<Point, 4> midpoint_offsets;  // of parabolic sides
    std::array<std::optional<Point>, 4> arc_centres;
    Point centre_offset;
  };
  struct Departure {
    Point offset;
    Point derivative;
  };
  Departure departure(int side, double t) const;

  std::array<Point, 4> corners_;
  std::shared_ptr<const Curvature> curvature_;  // most cells have none
};

}  // namespace pudwr::detail
