// The DWR estimator on one slab: the stationary estimator's forms, summed over the Gauss points in
// time.
#pragma once

#include "dwr/symbolic/localisation.hpp"
#include "dwr/time/slab_system.hpp"

namespace pudwr::detail {

/// One slab's solutions, all in the enriched space. The slopes are the goal's derivatives with
/// respect to its functionals, at each instant of the slab.
struct Slab {
  Step step;
  SlabFunction u;
  SlabFunction z;
  SlabFunction u2;
  SlabFunction z2;
  std::vector<Vector> slopes;
  std::vector<Vector> enriched_slopes;
  std::vector<Vector> enriched_functionals;
};

/// Sums of the estimator's forms over a slab.
struct SlabSums {
  double primal = 0;
  double adjoint = 0;
  double dirichlet = 0;
  double iteration = 0;
  double remainder = 0;
};

class SlabEstimator {
 public:
  SlabEstimator(TimedProblem& timed, const SlabSpace& base, const SlabSpace& enriched);

  /// The residuals rho and rho* at the slab's u and z, as vectors. The dot product of one with a
  /// weight evaluates that residual.
  std::array<SlabFunction, 2> residuals(const Slab& slab) const;
  /// The remainder and the Dirichlet term of the error identity. The Dirichlet term is weighted
  /// with the primal error `e` and the adjoint error `e_star`.
  SlabSums rest(const Slab& slab, const SlabFunction& e, const SlabFunction& e_star) const;
  /// The slab's error contribution eta_i at each vertex, with the residuals weighted by the primal
  /// error `e` and the adjoint error `e_star`.
  Vector localised(const Slab& slab, const SlabFunction& e, const SlabFunction& e_star) const;

  /// Reduces a function to the base degree in time. A primal function is interpolated, which keeps
  /// its value at the step's end; an adjoint loses its highest Legendre modes.
  SlabFunction lower_in_time(const SlabFunction& f, bool is_adjoint) const;
  /// The spatial interpolation error f - I f, where I interpolates into the base space. f must have
  /// the base degree in time.
  SlabFunction gap_in_space(const SlabFunction& f) const {
    return plus(f, -1, base_.moved_to(space_, space_.moved_to(base_, f)));
  }

 private:
  /// The assemblers of the estimator's forms for one residual, on the space of that residual.
  struct Assemblers {
    Assemblers(Integrator& integrator, const Space& of_space, const EstimatorForms& forms);

    const Space& space;
    Localisation localisation;
    VectorAssembler residuals;
    VectorAssembler rest;
  };
  /// One summand of a slab's forms: a quadrature point in time, or a StorageTerm. `primal` and
  /// `adjoint` map a function on the slab to its value in that summand.
  struct Place {
    const Assemblers& assemblers;
    std::function<Vector(const SlabFunction&)> primal;
    std::function<Vector(const SlabFunction&)> adjoint;
    /// Applies the transposes of `primal` and `adjoint` to rho* and rho, and adds the results to
    /// the slab's sums.
    std::function<void(const std::vector<Vector>&, std::array<SlabFunction, 2>&)> add_back;
  };

  /// Visits each summand of the slab's forms, with the clock set to its instant.
  void for_each_place(const Slab& slab, const std::function<void(const Place&)>& visit) const;

  TimedProblem& timed_;
  const SlabSpace& base_;
  const SlabSpace& space_;
  int first_enriched_slope_;
  bool is_linear_;
  Assemblers at_instants_;
  Assemblers stored_;
};

}  // namespace pudwr::detail
