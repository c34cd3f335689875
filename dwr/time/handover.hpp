// Transfers the solution where the mesh changes between time steps. The L2 projection (w - u-, v) =
// 0 maps the value u- on the earlier mesh to w on the later mesh. This equation is added to the
// Lagrangian with its own adjoint zeta, so the estimator includes the projection error and the
// error identity stays exact.
#pragma once

#include "dwr/time/slab_estimator.hpp"
#include "fem/kernel/common_refinement.hpp"

namespace pudwr::detail {

class Handover {
 public:
  /// `degree` is the highest degree of the level's spaces.
  Handover(const CutForest& earlier, const CutForest& later, int degree);

  /// Projects u onto the later space. Only the free unknowns of w are set; its Dirichlet unknowns
  /// must already hold their data.
  void project(const Space& earlier, ConstView u, const Space& later, Vector& w) const;
  /// Computes the adjoint zeta from the Lagrangian's derivative with respect to w.
  Vector adjoint(const Space& later, ConstView by_w) const;
  /// The Lagrangian's derivative with respect to u-, which starts the adjoint on the earlier mesh.
  Vector carried_back(const Space& later, ConstView zeta, const Space& earlier) const;

  /// The functions just before or just after the change of mesh, all in the enriched space of that
  /// mesh. Each array holds the base solution and then the enriched one.
  struct Side {
    std::shared_ptr<const Space> space;
    std::array<Vector, 2> u;
    std::array<Vector, 2> zeta{};  // only on the later side
    Vector gap{};                  // interpolation error of u2 (earlier) or zeta2 (later)
  };
  /// The projection's contributions to the parts of eta.
  SlabSums weigh(const Side& earlier, const Side& later) const;
  /// The projection's error contributions eta_i at the vertices of the earlier and of the later
  /// mesh.
  std::array<Vector, 2> shares(const Side& earlier, const Side& later) const;

 private:
  void solve_mass(const Space& space, ConstView load, Vector& w) const;

  int points_;
  CommonRefinement overlay_;
};

}  // namespace pudwr::detail
