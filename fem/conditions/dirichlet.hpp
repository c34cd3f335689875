// Sets the fixed DoFs of a function from the data of all Dirichlet conditions and slip walls.
#pragma once

#include "fem/form/equation.hpp"

namespace pudwr::detail {

void apply_dirichlet(const Equation& equation, const Space& space, Vector& u);

}  // namespace pudwr::detail
