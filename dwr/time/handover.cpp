#include "dwr/time/handover.hpp"

#include <algorithm>

#include "pudwr/timing.hpp"
#include "solver/safeguards/discrete_equation.hpp"

namespace pudwr::detail {
namespace {

/// The mass matrix and the right-hand side use different quadrature points: those of one mesh, and
/// those of both meshes' common refinement. On curved cells the two disagree, so the projection is
/// iterated up to this many times.
constexpr int most_corrections = 10;
constexpr double settled_update = 1e-13;

CommonRefinement::Values difference(CommonRefinement::Values a, const CommonRefinement::Values& b) {
  for (std::size_t c = 0; c < a.size(); ++c) add_scaled(a[c], -1, b[c]);
  return a;
}

/// The integrals of factor * (a . b) * psi_i, for each hat function psi_i of `forest`.
Vector by_vertex(const CommonRefinement& overlay, const std::shared_ptr<const Forest>& forest,
                 const CommonRefinement::Values& a, const CommonRefinement::Values& b,
                 double factor) {
  Vector product(a[0].size());
  for (std::size_t c = 0; c < a.size(); ++c) {
    for (std::size_t q = 0; q < product.size(); ++q) product[q] += factor * a[c][q] * b[c][q];
  }
  return overlay.tested(Space(forest, {hat_component()}), {product});
}

Vector error_of(const std::array<Vector, 2>& pair, Index from = 0) {
  Vector error = pair[1];
  add_scaled(error, -1, pair[0]);
  std::fill_n(error.begin(), from, 0);
  return error;
}

}  // namespace

Handover::Handover(const CutForest& earlier, const CutForest& later, int degree)
    : points_(degree + 2), overlay_(earlier, later, points_) {}

void Handover::solve_mass(const Space& space, ConstView load, Vector& w) const {
  const Phase phase("change of mesh");
  Equation mass;
  mass.linear = true;
  for (int c = 0; c < space.component_count(); ++c) {
    mass.residual = mass.residual + Form(space.components()[c].support,
                                         symbol(Role::unknown, c) * symbol(Role::test, c));
  }
  Integrator integrator(space.shared_forest(), points_);
  DiscreteEquation discrete(mass, integrator, space, Solver::automatic);
  discrete.linearise(w);
  for (int round = 0; round < most_corrections; ++round) {
    Vector residual = overlay_.tested(space, overlay_.values_of(space, w));
    add_scaled(residual, -1, load);
    residual.resize(space.free_count());
    const Vector update = discrete.solve_linearised(residual, 1e-8);
    add_scaled(w, -1, update);
    if (max_norm(update) <= settled_update * max_norm(w)) return;
  }
}

void Handover::project(const Space& earlier, ConstView u, const Space& later, Vector& w) const {
  solve_mass(later, overlay_.tested(later, overlay_.values_of(earlier, u)), w);
}

Vector Handover::adjoint(const Space& later, ConstView by_w) const {
  Vector zeta(later.size());
  solve_mass(later, by_w, zeta);
  return zeta;
}

Vector Handover::carried_back(const Space& later, ConstView zeta, const Space& earlier) const {
  return overlay_.tested(earlier, overlay_.values_of(later, zeta));
}

SlabSums Handover::weigh(const Side& earlier, const Side& later) const {
  const auto rho = [&](const Vector& before, const Vector& w) {  // one entry per test function
    return overlay_.tested(*later.space, difference(overlay_.values_of(*earlier.space, before),
                                                    overlay_.values_of(*later.space, w)));
  };
  const Index free = later.space->free_count();
  const Vector residual = rho(earlier.u[0], later.u[0]);
  const Vector by_data =
      rho(error_of(earlier.u, earlier.space->free_count()), error_of(later.u, free));
  return {.primal = dot_product(residual, error_of(later.zeta)),
          .adjoint = dot_product(rho(error_of(earlier.u), error_of(later.u)), later.zeta[0]),
          .dirichlet = (dot_product(by_data, later.zeta[1]) +
                        dot_product(rho(earlier.u[1], later.u[1]), error_of(later.zeta, free))) /
                       2,
          .iteration = dot_product(residual, later.zeta[0])};
}

std::array<Vector, 2> Handover::shares(const Side& earlier, const Side& later) const {
  const CommonRefinement::Values lost = difference(overlay_.values_of(*earlier.space, earlier.u[0]),
                                                   overlay_.values_of(*later.space, later.u[0]));
  return {by_vertex(overlay_, overlay_.forest(0), overlay_.values_of(*earlier.space, earlier.gap),
                    overlay_.values_of(*later.space, later.zeta[0]), 0.5),
          by_vertex(overlay_, overlay_.forest(1), lost, overlay_.values_of(*later.space, later.gap),
                    0.5)};
}

}  // namespace pudwr::detail
