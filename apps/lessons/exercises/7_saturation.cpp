// The exercise of lesson 7: the saturation constant without the exact value.
// Check it with: make study FILES=apps/lessons/exercises/7_saturation.cpp
#include "apps/lessons/exercises/checks.hpp"

using namespace pudwr::core;

/// `enriched` holds J(u_h2) on three uniform refinements, and `value` is J(u_h) on the last. Assume
/// that the errors of J(u_h2) fall by a constant factor, extrapolate, and return b.
double estimated_saturation(const std::array<double, 3>& enriched, double value) {
  return 0;  // Replace this.
}

int main() { return check_saturation(estimated_saturation); }
