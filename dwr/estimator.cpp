#include "dwr/estimator.hpp"

#include "dwr/localisation.hpp"
#include "mesh/error.hpp"

namespace pudwr::core {
namespace {

/// Both residuals, weighted as a whole, and then with each hat function psi_i in the weight.
void add_weighted_residuals(const Equation& equation, const Functional& goal_derivative,
                            const PrimalAdjointPair& base, const PrimalAdjointPair& enriched,
                            Estimate& estimate) {
  const Mesh& mesh = base.u.space().mesh();
  const Space hats(mesh, 1, base.u.space().quadrature().point_count);
  estimate.primal_by_vertex.resize(mesh.vertex_count());
  estimate.adjoint_by_vertex.resize(mesh.vertex_count());

  CellValues hat_values(hats);
  CellValues values(base.u.space());
  CellValues enriched_values(enriched.u.space());
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (CellValues* each : {&hat_values, &values, &enriched_values}) each->move_to(cell);
    for (int q = 0; q < values.point_count(); ++q) {
      const Point x = values.position(q);
      const Jet u = values.function(q, base.u.coefficients());
      const Jet z = values.function(q, base.z.coefficients());
      const Jet e = enriched_values.function(q, enriched.u.coefficients()) - u;
      const Jet e_star = enriched_values.function(q, enriched.z.coefficients()) - z;

      // This quadrature point's contribution to rho(v) and to rho*(w).
      const Integrand a = equation.at(x, u);
      const double density = goal_derivative.density(x);
      const auto rho = [&](Jet v) { return -a(v) * values.dx(q); };
      const auto rho_star = [&](Jet w) {
        return (density * w.value - equation.derivative_at(x, u, w)(z)) * values.dx(q);
      };

      estimate.eta_k += rho(z);
      estimate.eta_primal += rho(e_star);
      estimate.eta_adjoint += rho_star(e);
      for (int corner = 0; corner < 4; ++corner) {
        const Index vertex = mesh.leaf(cell).vertices[corner];
        const Jet psi = hat_values.shape(q, corner);
        estimate.primal_by_vertex[vertex] += rho(e_star * psi);
        estimate.adjoint_by_vertex[vertex] += rho_star(e * psi);
      }
    }
  }

  // The point values in J'(u) belong to rho* too.
  for (const auto& [point, weight] : goal_derivative.points) {
    const Location at = mesh.locate(point);
    const double share = weight * (enriched.u.at(at).value - base.u.at(at).value);
    estimate.eta_adjoint += share;
    for (int corner = 0; corner < 4; ++corner) {
      const double psi = CellValues(hats, at).shape(0, corner).value;
      estimate.adjoint_by_vertex[mesh.leaf(at.cell).vertices[corner]] += share * psi;
    }
  }
  hand_over_hanging_shares(mesh, estimate.primal_by_vertex);
  hand_over_hanging_shares(mesh, estimate.adjoint_by_vertex);
}

/// The error of the trapezoidal rule for f(1) - f(0) = the integral of f' from 0 to 1.
double trapezoidal_defect(double start, double end, double start_slope, double end_slope) {
  return end - start - (start_slope + end_slope) / 2;
}

// The remainder is that defect for the Lagrangian J(u) - A(u)(z), on the straight line from (u, z)
// to (u2, z2). It equals the paper's integral of third derivatives, and needs only first ones.
// This is the part of -A(u)(z), for each cell.
Vector equation_remainder(const Equation& equation, const PrimalAdjointPair& base,
                          const PrimalAdjointPair& enriched) {
  Vector by_cell(base.u.space().mesh().cell_count());
  CellValues values(base.u.space());
  CellValues enriched_values(enriched.u.space());
  for (Index cell = 0; cell < std::ssize(by_cell); ++cell) {
    values.move_to(cell);
    enriched_values.move_to(cell);
    for (int q = 0; q < values.point_count(); ++q) {
      const Point x = values.position(q);
      const Jet u = values.function(q, base.u.coefficients());
      const Jet z = values.function(q, base.z.coefficients());
      const Jet u2 = enriched_values.function(q, enriched.u.coefficients());
      const Jet z2 = enriched_values.function(q, enriched.z.coefficients());
      const Integrand start = equation.at(x, u);
      const Integrand end = equation.at(x, u2);
      const double start_slope = equation.derivative_at(x, u, u2 - u)(z) + start(z2 - z);
      const double end_slope = equation.derivative_at(x, u2, u2 - u)(z2) + end(z2 - z);
      by_cell[cell] -= trapezoidal_defect(start(z), end(z2), start_slope, end_slope) * values.dx(q);
    }
  }
  return by_cell;
}

// And this is the part of J. It is zero for a linear goal, and belongs to no cell.
double goal_remainder(const Goal& goal, const FeFunction& u, const FeFunction& u2) {
  const auto slope = [&](const Functional& derivative) { return derivative(u2) - derivative(u); };
  return trapezoidal_defect(goal.value(u), goal.value(u2), slope(goal.derivative(u)),
                            slope(goal.derivative(u2)));
}

// Not in the paper, whose Dirichlet data are zero. If the two spaces interpolate the data
// differently, e is not a test function, and rho*(e) / 2 at (u2, z2) is left over. Free DoFs drop
// out of it by Galerkin orthogonality. They are omitted, so that a wrong z2 breaks the identity.
Vector dirichlet_error(const Equation& equation, const Functional& enriched_goal_derivative,
                       const FeFunction& u, const PrimalAdjointPair& enriched) {
  const Space& space = enriched.u.space();
  Vector difference = plus_scaled(enriched.u.coefficients(), -1, transfer(u, space).coefficients());
  for (Index dof = 0; dof < space.dof_count(); ++dof) {
    if (!space.constraints().is_dirichlet(dof)) difference[dof] = 0;
  }
  const FeFunction boundary_error = enriched.u.with(difference);

  Vector by_cell(space.mesh().cell_count());
  CellValues values(space);
  for (Index cell = 0; cell < std::ssize(by_cell); ++cell) {
    values.move_to(cell);
    for (int q = 0; q < values.point_count(); ++q) {
      const Point x = values.position(q);
      const Jet u2 = values.function(q, enriched.u.coefficients());
      const Jet z2 = values.function(q, enriched.z.coefficients());
      const Jet e = values.function(q, boundary_error.coefficients());
      const double rho_star =
          enriched_goal_derivative.density(x) * e.value - equation.derivative_at(x, u2, e)(z2);
      by_cell[cell] += rho_star * values.dx(q) / 2;
    }
  }
  for (const auto& [point, weight] : enriched_goal_derivative.points) {
    const Location at = space.mesh().locate(point);
    by_cell[at.cell] += weight * boundary_error.at(at).value / 2;
  }
  return by_cell;
}

}  // namespace

Estimate estimate_error(const Equation& equation, const Goal& goal, const PrimalAdjointPair& base,
                        const PrimalAdjointPair& enriched) {
  const Mesh& mesh = base.u.space().mesh();
  if (mesh.cell_count() != enriched.u.space().mesh().cell_count() ||
      base.u.space().quadrature().point_count != enriched.u.space().quadrature().point_count) {
    throw InputError("the enriched space needs the same mesh and the same Gauss rule");
  }
  Estimate estimate;
  add_weighted_residuals(equation, goal.derivative(base.u), base, enriched, estimate);

  // The discretisation error is the mean of the primal and the adjoint half, in all and by vertex.
  const auto mean = [](double primal, double adjoint) { return (primal + adjoint) / 2; };
  estimate.eta_h = mean(estimate.eta_primal, estimate.eta_adjoint);
  for (Index i = 0; i < mesh.vertex_count(); ++i) {
    estimate.eta_by_vertex.push_back(
        mean(estimate.primal_by_vertex[i], estimate.adjoint_by_vertex[i]));
  }

  estimate.eta_R_by_cell = equation_remainder(equation, base, enriched);
  estimate.eta_R = sum(estimate.eta_R_by_cell) + goal_remainder(goal, base.u, enriched.u);
  estimate.eta_D_by_cell = dirichlet_error(equation, goal.derivative(enriched.u), base.u, enriched);
  estimate.eta_D = sum(estimate.eta_D_by_cell);

  estimate.indicators = share_among_cells(mesh, estimate.eta_by_vertex);
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    estimate.indicators[cell] +=
        std::abs(estimate.eta_R_by_cell[cell]) + std::abs(estimate.eta_D_by_cell[cell]);
  }
  return estimate;
}

}  // namespace pudwr::core
