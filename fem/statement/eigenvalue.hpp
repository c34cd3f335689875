// An eigenvalue as one more unknown of a nonlinear equation.
#pragma once

#include "fem/equation.hpp"

namespace pudwr::detail {

/// Splits the residual and adds the equation m(u, u) = 1. Throws InputError unless the problem is
/// linear, homogeneous and symmetric.
void make_eigenproblem(Equation& equation, int component, int index, const CoarseMesh& mesh);

}  // namespace pudwr::detail
