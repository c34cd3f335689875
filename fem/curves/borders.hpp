// Traces the borders of conditions on x and y, such as the circle of `x^2 + y^2 < 1`. A formula
// that contains such a condition switches branch across its border.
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

  /// The border curves, for the mesher. Each can tell which of its stretches a formula changes
  /// across: `x < 1 and y < 1` needs only two half-lines. The curves refer to this object, which
  /// must outlive them.
  std::vector<CurveToFollow> curves();
  /// The conditions whose borders were traced. values_at gives their truth values in this order.
  const std::vector<SymbolicExpression>& conditions() const { return conditions_; }
  std::vector<bool> values_at(Point point) const;
  /// Whether each formula stays on one branch within each cell of the mesh, tested at sample
  /// points.
  bool are_followed_by(const CoarseMesh& mesh);

 private:
  void trace(const SymbolicExpression& condition);
  /// The formulas with the conditions replaced by their values at a point.
  const std::vector<SymbolicExpression>& branch_at(Point point);

  std::vector<SymbolicExpression> formulas_;
  const CellFinder& domain_;
  std::vector<SymbolicExpression> conditions_;
  std::vector<EnclosureProgram> programs_;  // one for each of conditions_
  std::vector<SymbolicExpression> untraced_;
  // For each formula whose zero set was traced, the number of curve segments; empty if tracing
  // failed.
  ExpressionMap<std::optional<std::size_t>> traced_;
  std::vector<CurveSegment> segments_;
  std::map<std::vector<bool>, std::vector<SymbolicExpression>> branches_;
};

/// A new mesh with sides along the border of a condition, or nothing if the mesher fails.
std::optional<CoarseMesh> mesh_along_border(const CoarseMesh& mesh,
                                            const SymbolicExpression& condition);

}  // namespace pudwr::detail
