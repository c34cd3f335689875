// The exercise of lesson 3: a hat function on a mesh with hanging nodes.
// Check it with: make study FILES=apps/lessons/exercises/3_hat.cpp
#include "apps/lessons/exercises/checks.hpp"

using namespace pudwr::core;

/// The values at all vertices of the hat function of `vertex`, which does not hang. Use
/// mesh.hanging_nodes().
Vector hat_coefficients(const Mesh& mesh, Index vertex) {
  Vector values(mesh.vertex_count());
  values[vertex] = 1;
  // So far this function is not continuous.
  return values;
}

int main() { return check_hat(hat_coefficients); }
