// Puts the data of all Dirichlet conditions, slip walls included, into a function.
#pragma once

#include "fem/form/equation.hpp"

namespace pudwr::detail {

void apply_dirichlet(const Equation& equation, const Space& space, Vector& u);

}  // namespace pudwr::detail
