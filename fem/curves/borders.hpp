// The borders of the conditions on x and y in some formulas: the curves across which the formulas
// switch branch.
#pragma once

#include <map>

#include "fem/curves/level_set.hpp"
#include "mesh/domain/remeshing.hpp"

namespace pudwr::detail {

/// Whether a node is a formula of x and y alone.
inline bool is_formula_of_position(const SymbolicExpression& node) {
  return node.uses(uses_anything) && !node.uses(~uses_role(Role::geometry));
}

class Borders {
 public:
  /// The domain must outlive this object.
  Borders(std::vector<SymbolicExpression> formulas, const CellFinder& domain);

  /// The candidates for the mesher. A stretch is needed only if a formula changes across it, so the
  /// border of `x < 1 and y < 1` is a corner and no cross. They refer to this object.
  std::vector<CurveToFollow> curves();
  /// The conditions whose borders were found.
  const std::vector<SymbolicExpression>& conditions() const { return conditions_; }
  std::vector<bool> values_at(Point point) const;
  /// Whether the formulas keep to one branch in each cell, by a sample of points.
  bool are_followed_by(const CoarseMesh& mesh);

 private:
  void trace(const SymbolicExpression& condition);
  /// The formulas with the conditions replaced by their values at a point.
  const std::vector<SymbolicExpression>& branch_at(Point point);

  std::vector<SymbolicExpression> formulas_;
  const CellFinder& domain_;
  std::vector<SymbolicExpression> conditions_;
  std::vector<EnclosureProgram> programs_;  // of the conditions
  std::vector<SymbolicExpression> untraced_;
  ExpressionMap<std::optional<std::size_t>> traced_;  // the number of segments, by formula
  std::vector<CurveSegment> segments_;
  std::map<std::vector<bool>, std::vector<SymbolicExpression>> branches_;
};

/// The mesh with sides along the border of a condition. Nothing if it cannot be made.
std::optional<CoarseMesh> mesh_along_border(const CoarseMesh& mesh,
                                            const SymbolicExpression& condition);

}  // namespace pudwr::detail
