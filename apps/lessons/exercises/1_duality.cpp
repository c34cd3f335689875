// The exercise of lesson 1: compute the goal without the solution.
// Check it with: make study FILES=apps/lessons/exercises/1_duality.cpp
#include "apps/lessons/exercises/checks.hpp"

using namespace pudwr::core;

/// J(u_h) = the integral of f z_h. CellValues (fem/cell_values.hpp) has all that the loops need.
double goal_from_adjoint(double (*f)(Point), const FeFunction& z) {
  double total = 0;
  CellValues values(z.space());
  for (Index cell = 0; cell < z.space().mesh().cell_count(); ++cell) {
    values.move_to(cell);
    // Add this cell's quadrature points here.
  }
  return total;
}

int main() { return check_duality(goal_from_adjoint); }
