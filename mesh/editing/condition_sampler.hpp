// Finds where a condition on x and y changes within a coarse cell.
#pragma once

#include <any>
#include <optional>

#include "mesh/forest/coarse_mesh.hpp"
#include "mesh/geometry/plane.hpp"

namespace pudwr::detail {

/// A Mesh::Condition that comes from a formula. Interval arithmetic finds even its thinnest stripe,
/// whereas any other condition can only be sampled.
struct FormulaCondition {
  bool operator()(Point point) const { return holds(point); }

  Mesh::Condition holds;
  std::function<bool(const BoundingBox&)> may_change_in;
  std::any formula;  // a symbolic expression, which this layer does not know
  /// Remeshes the domain with mesh lines along the curve where the condition changes, if possible.
  std::function<std::optional<CoarseMesh>(const CoarseMesh&)> mesh_along_border;
};

/// A coordinate line of the reference cell, in the given direction and through the point `through`.
struct ReferenceLine {
  int direction;
  Point through;

  Point at(double t) const { return direction == 0 ? Point{t, through.y} : Point{through.x, t}; }
  double start() const { return direction == 0 ? through.x : through.y; }
};

/// An interval of a ReferenceLine on which the condition is constant.
struct LinePiece {
  double from;
  double to;
  bool holds;

  double middle() const { return (from + to) / 2; }
};

class ConditionSampler {
 public:
  /// Both arguments must outlive this object.
  ConditionSampler(const CellMap& map, const Mesh::Condition& condition)
      : map_(map), condition_(condition), formula_(condition.target<FormulaCondition>()) {}

  /// The condition's value at a physical or a reference point; nothing where it is undefined.
  std::optional<bool> holds_at_position(Point position) const;
  std::optional<bool> holds(Point reference) const {
    return holds_at_position(map_(reference).position);
  }

  /// The line between `margin` and 1 - `margin`, divided where the condition changes.
  std::vector<LinePiece> pieces_of(const ReferenceLine& line, double margin) const;
  /// A reference point at which the condition equals `value`, at least `margin` away from the
  /// sides.
  std::optional<Point> find(bool value, Point margin) const;

 private:
  bool may_change_in(Point low, Point high) const;
  double border_between(const ReferenceLine& line, double low, double high) const;
  std::optional<Point> find_by_subdivision(bool value, Point margin) const;

  const CellMap& map_;
  const Mesh::Condition& condition_;
  const FormulaCondition* formula_;
};

}  // namespace pudwr::detail
