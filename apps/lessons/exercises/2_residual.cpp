// The exercise of lesson 2: the weighted residual of Poisson's equation.
// Check it with: make study FILES=apps/lessons/exercises/2_residual.cpp
#include "apps/lessons/exercises/checks.hpp"

using namespace pudwr::core;

/// rho(w) = the integral of f w - grad u . grad w. The weight w may be of a higher degree than u,
/// so each needs its own CellValues. Both have the same quadrature points.
double residual(double (*f)(Point), const FeFunction& u, const FeFunction& w) {
  return 0;  // Replace this.
}

int main() { return check_residual(residual); }
