// The paper's estimator on one slab: its forms, summed over the Gauss points in time.
#pragma once

#include "dwr/symbolic/localisation.hpp"
#include "dwr/time/slab_system.hpp"

namespace pudwr::detail {

/// One slab's solutions, all in the enriched space, and the goal's slopes at its instants.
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

  /// rho and rho* at the slab's u and z, as the vectors whose products with a weight are those.
  std::array<SlabFunction, 2> residuals(const Slab& slab) const;
  /// The terms of the identity besides those two. The Dirichlet term has the weights e and e*.
  SlabSums rest(const Slab& slab, const SlabFunction& e, const SlabFunction& e_star) const;
  /// The eta_i with these weights.
  Vector localised(const Slab& slab, const SlabFunction& e, const SlabFunction& e_star) const;

  /// To the base degree in time. Interpolation keeps u's value at the step's end; the adjoint
  /// loses its highest Legendre polynomials.
  SlabFunction lower_in_time(const SlabFunction& f, bool is_adjoint) const;
  /// What interpolation in the base space misses of a function of the base degree in time.
  SlabFunction gap_in_space(const SlabFunction& f) const {
    return plus(f, -1, base_.moved_to(space_, space_.moved_to(base_, f)));
  }

 private:
  /// The estimator's forms for a residual, on the space in which it is taken.
  struct Assemblers {
    Assemblers(Integrator& integrator, const Space& of_space, const EstimatorForms& forms);

    const Space& space;
    Localisation localisation;
    VectorAssembler residuals;
    VectorAssembler rest;
  };
  /// An instant, or a term of what is stored: how functions on the slab are taken there.
  struct Place {
    const Assemblers& assemblers;
    std::function<Vector(const SlabFunction&)> primal;
    std::function<Vector(const SlabFunction&)> adjoint;
    /// Adds the transposes of those two, applied to rho* and rho.
    std::function<void(const std::vector<Vector>&, std::array<SlabFunction, 2>&)> add_back;
  };

  /// With the clock set for each.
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
