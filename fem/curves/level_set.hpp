// The curves on which a smooth formula of x and y is zero.
#pragma once

#include "fem/data/enclosure.hpp"
#include "mesh/domain/curve_segment.hpp"
#include "mesh/geometry/cell_finder.hpp"

namespace pudwr::detail {

class LevelSet {
 public:
  /// Throws InputError if the formula has no derivative.
  explicit LevelSet(const SymbolicExpression& formula);

  double value(Point point) const { return programs_[0].value_at(std::array{point.x, point.y}); }
  Point gradient(Point point) const;
  /// Encloses, over the box, the formula (`which` = 0) or its x derivative (1) or y derivative (2).
  Interval range(int which, const BoundingBox& box) const;

 private:
  std::array<EnclosureProgram, 3> programs_;
};

/// All curves in the domain across which the formula changes sign; they may extend beyond the
/// domain. Interval arithmetic finds even tiny closed curves. Returns nothing if a curve cannot be
/// traced, as where the formula jumps or its gradient vanishes.
std::optional<std::vector<CurveSegment>> zero_lines(const SymbolicExpression& formula,
                                                    const CellFinder& domain);

}  // namespace pudwr::detail
