// The map from the unit square onto a coarse cell. Every leaf takes its shape from it, so
// finite element spaces nest and refinement adds no geometry error.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "mesh/bilinear_map.hpp"
#include "mesh/geometry/arc.hpp"

namespace pudwr::detail {

inline constexpr int max_geometry_order = 10;  // Gmsh has none higher

using core::MappedPoint;

/// The bilinear map of the corners, plus each curved side's offset from its chord, blended linearly
/// across the cell (transfinite interpolation, Gordon and Hall).
class CellMap {
 public:
  CellMap() = default;
  explicit CellMap(const std::array<Point, 4>& corners) : corners_(corners) {}
  /// The polynomial through order + 1 by order + 1 evenly spaced nodes, x running fastest.
  static CellMap interpolating(int order, std::span<const Point> nodes);
  /// The restriction of the map to a rectangle in the unit square. The sides must be straight or
  /// arcs.
  CellMap part(Point low, Point high) const;
  /// The restriction of any curved map to a rectangle in the unit square. Unlike that of part(),
  /// the result cannot be bent again.
  CellMap window(Point low, Point high) const;

  /// Makes a side the shorter arc between its corners, which lie on the curve.
  void bend_to_arc(int side, const Mesh::Curve& curve);
  void bend(int side, const Arc& arc);
  void bend_to_arc(int side, Point centre) { bend_to_arc(side, {"", centre, 1, 1}); }
  void move_corner(int corner, Point position) { corners_[corner] = position; }

  MappedPoint operator()(Point reference) const;
  /// Evaluates the map on a product grid, xi running fastest. A side is evaluated once per grid
  /// line.
  void on_grid(std::span<const double> xis, std::span<const double> etas,
               std::vector<MappedPoint>& mapped) const;
  /// The reference point that maps to `position`, if that lies in the closed cell.
  std::optional<Point> invert(Point position) const;

  const std::array<Point, 4>& corners() const { return corners_; }
  Point centre() const { return (*this)({0.5, 0.5}).position; }
  double diameter() const;
  /// A box that contains the cell; for a curved cell it is not tight.
  BoundingBox bounds() const;
  Point on_side(int side, double t) const { return (*this)(point_on_side(side, t)).position; }
  /// The derivative of on_side by t.
  Point along_side(int side, double t) const;
  bool is_curved() const { return curvature_ != nullptr; }
  /// Whether x depends on xi alone and y on eta alone.
  bool is_axis_parallel() const;
  /// Whether the Jacobian's determinant is positive inside and nowhere negative, by sampling.
  bool is_valid() const;

 private:
  struct Curvature;

  Arc::Departure departure(int side, double t) const;
  /// The offsets of two opposite sides from their chords.
  using Departures = std::array<Arc::Departure, 2>;
  Departures departures(int direction, double t) const;
  MappedPoint bilinear(Point reference) const { return core::bilinear_map(corners_, reference); }
  /// Adds the blended offsets of the curved sides to a point of the bilinear map.
  static MappedPoint blended(MappedPoint mapped, Point reference, const Departures& along_xi,
                             const Departures& along_eta);
  void add_bubble(Point reference, MappedPoint& mapped) const;

  std::array<Point, 4> corners_;
  std::shared_ptr<const Curvature> curvature_;  // null for a cell with straight sides
};

}  // namespace pudwr::detail
