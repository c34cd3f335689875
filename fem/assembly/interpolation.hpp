// Nodal interpolation of expressions: Dirichlet data and initial guesses.
#pragma once

#include "fem/form/form.hpp"
#include "fem/space.hpp"

namespace pudwr::detail {

/// Sets one component of a function to an expression of x and y at the nodes of a measure.
/// Throws ComputationError, naming `what`, where the expression is not finite.
void interpolate(const Scalar& expression, const Measure& measure, const Space& space,
                 int component, Vector& function, const std::string& what);

}  // namespace pudwr::detail
