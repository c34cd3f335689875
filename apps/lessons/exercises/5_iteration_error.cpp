// The exercise of lesson 5: the iteration error without an adjoint solve.
// Check it with: make study FILES=apps/lessons/exercises/5_iteration_error.cpp
#include "apps/lessons/exercises/checks.hpp"

using namespace pudwr::core;

/// J'(u)(update), for the Newton update at u. DiscreteSystem (solver/discrete_problems.hpp) has the
/// residual and the solve, and u.with(coefficients) makes a function.
double iteration_error(const Equation& equation, const FeFunction& u,
                       const Functional& goal_derivative) {
  return 0;  // Replace this.
}

int main() { return check_iteration_error(iteration_error); }
