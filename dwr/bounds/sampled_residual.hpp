// Samples a residual R(v) = (F, grad v) + (s, v) + (b, v)_boundary at the Gauss points of each
// cell, and pulls the flux F, the source s and the boundary load b back to the unit square.
#pragma once

#include "dwr/symbolic/discrete_problem.hpp"

namespace pudwr::detail {

/// The geometry and coefficients at the n x n Gauss points of a cell.
struct CellMetric {
  int n = 0;
  double k = 0;
  double c = 0;
  std::vector<MappedPoint> map{};
  std::array<bool, 4> is_dirichlet{};
  std::array<bool, 4> has_given_flux{};  // true for boundary sides without Dirichlet data
  std::array<double, 4> robin{};
  // The length element at the Gauss points of each side that has a given flux.
  std::array<Vector, 4> lengths{};

  double weight(int q) const { return gauss_rule(n).weights[q % n] * gauss_rule(n).weights[q / n]; }
  double area(int q) const { return cross(map[q].d_xi, map[q].d_eta); }
  /// The Piola transform of a flux from the unit square to the cell.
  Point pushed_forward(int q, Point flux) const {
    return 1 / area(q) * (flux.x * map[q].d_xi + flux.y * map[q].d_eta);
  }
};

struct CellResidual {
  std::array<Vector, 2> flux;  // F through lines of constant xi, and of constant eta
  Vector source;               // the source s times the area element
  std::array<Vector, 4> load;  // the boundary load b times the length element
};
using SampledResidual = std::vector<CellResidual>;

/// Gauss rules for each cell of a mesh that are exact up to round-off.
class ExactRules {
 public:
  /// The problem must outlive this object.
  ExactRules(DiscreteProblem& problem, const Space& space);

  const std::vector<CellMetric>& metrics() const { return metrics_; }
  double integrate(const Form& form, const Arguments& arguments);
  SampledResidual sample(const Form& residual, const Arguments& arguments);

  /// The lifting is a function in the boundary cells that makes up the difference between u and the
  /// exact Dirichlet data. add_lifting() turns the residual of u into that of u plus the lifting.
  /// of_lifting() evaluates a residual with the lifting as the test function.
  void add_lifting(const Arguments& at_u, SampledResidual& primal);
  double of_lifting(const SampledResidual& residual) const;

 private:
  struct Lifting {
    Index cell;
    Vector value;
    std::array<Vector, 2> slopes;  // the derivatives with respect to xi and eta
  };
  void find_metrics();
  Lifting lifting_of(Index cell, int side, const Vector& miss) const;

  DiscreteProblem& problem_;
  std::vector<Integrator> integrators_;  // one for each Gauss rule, on the cells that use it
  std::vector<CellMetric> metrics_;
  std::vector<Lifting> liftings_;
};

}  // namespace pudwr::detail
