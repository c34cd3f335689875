// Manufactured solutions, and the awkward meshes that they are solved on.
#pragma once

#include <random>

#include "dwr/goal.hpp"
#include "fem/equation.hpp"

namespace pudwr::layers {

using core::Index;
using core::Jet;
using core::Vector;

enum class Solution {
  linear,     // 1 + 2 x - 3 y
  quadratic,  // x^2 + x y - 2 y^2 + x
  smooth,     // exp(x) sin(pi x) sin(pi y) + x^2 y
};

/// -div((diffusion + nonlinearity u^2) grad u) + reaction atan(u) = f on the unit square. The
/// source f and the Dirichlet data are made to fit the solution.
struct Manufactured {
  Solution solution;
  double diffusion = 1;
  double nonlinearity = 0;
  double reaction = 0;

  Jet exact(Point point) const;
  /// With a source that is derived by hand. The engine derives its own symbolically.
  core::Equation equation() const;
};

/// The goal is the integral of u sin(pi x) sin(pi y), which keeps the adjoint smooth.
double goal_density(Point point);
double exact_goal_of_smooth_solution();

/// How to make one mesh in both implementations, which number its cells alike.
struct MeshRecipe {
  std::vector<Point> vertices;
  std::vector<core::Corners> cells;
  std::vector<std::vector<std::size_t>> marked{};  // in each round of refinement

  core::Mesh mesh() const;
  MeshRecipe refined_everywhere(int times) const;
};

/// The unit square in 3 x 3 distorted cells, each numbered from a random corner. Each round of
/// refinement marks a random third of the cells.
MeshRecipe random_mesh(unsigned seed, int rounds);

}  // namespace pudwr::layers
