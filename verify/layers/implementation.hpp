// What the checks ask of the core and of the engine. Each check is written once, and run on both.
#pragma once

#include "dwr/estimator.hpp"
#include "solver/newton.hpp"
#include "tests/manufactured/manufactured.hpp"

namespace pudwr::layers {

/// A finite element function, evaluated by the implementation that made it.
using CellFunction = std::function<Jet(core::Location)>;

struct NewtonRun {
  Vector coefficients;
  CellFunction u;
  core::NewtonResult result;
};

struct Estimated {
  double value;             // J(u)
  double enriched_value;    // J(u2)
  core::Estimate estimate;  // its eta_by_vertex may be in any order
};

/// A discrete problem: both implementations take 5 x 5 Gauss points.
struct Setup {
  Manufactured problem;
  MeshRecipe recipe;
  int degree = 1;
};
inline constexpr int gauss_points = 5;

class Implementation {
 public:
  virtual ~Implementation() = default;

  /// The integral of x^a y^b over the mesh, with n x n Gauss points in each cell.
  virtual double integrate_monomial(const MeshRecipe& recipe, int n, int a, int b) const = 0;
  /// The exact solution's interpolant.
  virtual CellFunction interpolate(const Setup& setup) const = 0;
  /// Newton's method, from that interpolant with its free coefficients multiplied by `start`.
  virtual NewtonRun solve(const Setup& setup, double start,
                          const core::StoppingRules& rules) const = 0;
  /// Solves in Q_k and Q_(k + 1). With a `distance`, (u, z) is instead (u2, z2) with its free
  /// coefficients multiplied by 1 + distance.
  virtual Estimated estimate(const Setup& setup, double distance) const = 0;
};

const Implementation& the_core();
const Implementation& the_engine();

}  // namespace pudwr::layers
