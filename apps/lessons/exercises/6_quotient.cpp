// The exercise of lesson 6: a nonlinear goal and its derivative.
// Check it with: make study FILES=apps/lessons/exercises/6_quotient.cpp
#include "apps/lessons/exercises/checks.hpp"

using namespace pudwr::core;

/// J(u) = u(a) / u(b). Its derivative is a sum of two weighted point values.
Goal quotient_goal(Point a, Point b) {
  return {[=](const FeFunction& u) { return u(a) / u(b); },
          [=](const FeFunction& u) { return point_value(a); }};  // Correct this derivative.
}

int main() { return check_quotient(quotient_goal); }
