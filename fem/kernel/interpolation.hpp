// Nodal interpolation of expressions: Dirichlet data and initial guesses.
#pragma once

#include "fem/form/form.hpp"
#include "fem/hp/space.hpp"

namespace pudwr::detail {

/// Receives a cell, its local DoFs on the measure, and the values of each expression there in turn.
using NodalVisitor = std::function<void(Index, std::span<const int>, ConstView)>;

/// Evaluates formulas at one component's nodes. Throws ComputationError, naming `what`, where a
/// formula is not finite.
void visit_nodal_values(const std::vector<SymbolicExpression>& expressions, const Measure& measure,
                        const Space& space, int component, const std::string& what,
                        const NodalVisitor& visit);

/// Sets one component of a function to an expression of x and y at the nodes of a measure.
/// Throws ComputationError, naming `what`, where the expression is not finite.
void interpolate(const SymbolicExpression& expression, const Measure& measure, const Space& space,
                 int component, Vector& function, const std::string& what);

}  // namespace pudwr::detail
