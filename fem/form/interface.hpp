// Integrals over boundaries and interfaces. Assembly works on one cell at a time, so an integrand
// on an interface is split into the terms that each of the two cells can evaluate. Either cell has
// the value of every field on the common edge, but only its own gradients.
#pragma once

#include "fem/form/functional.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {

/// side(e, region) is stored as if(marker, e, 0), so that differentiation and substitution need no
/// special case. The marker is a region node with the value 1.
SymbolicExpression from_side(const SymbolicExpression& expression, const std::string& region);
bool is_side_marker(const SymbolicExpression& node);
inline bool is_from_side(const SymbolicExpression& node) {
  return node->op == Op::select && is_side_marker(node->arguments[0]);
}
bool names_a_side(const SymbolicExpression& expression);

/// Thrown for a term that neither cell can evaluate alone. See fem/statement/traces.hpp.
class NeedsBothSides : public InputError {
 public:
  using InputError::InputError;
};

/// The integral over coarse sides on the boundary or on interfaces. On an interface, any part of
/// the integrand outside side() is averaged over both sides.
Form form_on_lines(const Measure& sides, const SymbolicExpression& integrand, const Domain& domain);
/// The values that an expression takes on these sides, each in a cell that can evaluate it.
std::vector<Form::Term> values_on_lines(const Measure& sides, const SymbolicExpression& expression,
                                        const Domain& domain);

/// A point on a coarse side, with the normal out of that side's cell.
struct PlaceOnSide {
  Index side;
  Point position;
  Point normal;
};
/// The point of a coarse side that is nearest to a given one, if their distance is at most
/// `tolerance` times the side's length.
std::optional<PlaceOnSide> place_on_side(const CoarseMesh& mesh, Index side, Point point,
                                         double tolerance);

}  // namespace pudwr::detail
