// The paper's estimator on one slab: its forms, summed over the Gauss points in time.
#pragma once

#include "dwr/localisation.hpp"
#include "dwr/time/slab_system.hpp"
#include "fem/kernel/basis_tables.hpp"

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
  Vector by_vertex;
  double primal = 0;
  double adjoint = 0;
  double dirichlet = 0;
  double iteration = 0;
  double remainder = 0;
};

class SlabEstimator {
 public:
  SlabEstimator(TimedProblem& timed, const SlabSpace& base, const SlabSpace& enriched)
      : timed_(timed),
        base_(base),
        space_(enriched),
        first_enriched_slope_(first_slope + static_cast<int>(timed.goals().functionals().size())),
        forms_(timed.equation().residual.map(
                   [](const Scalar& a) { return symbol(Role::clock, weight_in_time) * a; }),
               timed.stated.tangent(first_slope), timed.stated.tangent(first_enriched_slope_)),
        localisation_(timed.integrator(), forms_),
        rest_(timed.integrator(), {},
              {forms_.dirichlet + forms_.slip, forms_.iteration, forms_.remainder}, hats()),
        stored_forms_(timed.stated.stored(), {}, {}),
        stored_localisation_(timed.integrator(), stored_forms_),
        stored_rest_(timed.integrator(), {},
                     {stored_forms_.dirichlet + stored_forms_.slip, stored_forms_.iteration,
                      stored_forms_.remainder},
                     hats()) {}

  const Space& hats() const { return localisation_.hats(); }

  /// With the weights e and e*, which for the identity are u2 - u and z2 - z.
  SlabSums weigh(const Slab& slab, const SlabFunction& e, const SlabFunction& e_star,
                 bool with_rest) const {
    SlabSums sums;
    const Space* doubled = space_.with_rates().space().get();
    for (std::size_t q = 0; q < space_.instants().size(); ++q) {
      const Instant& instant = space_.instants()[q];
      if (instant.weight == 0 &&
          max_norm(slab.slopes[q]) + max_norm(slab.enriched_slopes[q]) == 0) {
        continue;
      }
      timed_.set_clock(slab.step, instant);
      timed_.set_slopes(first_slope, slab.slopes[q]);
      timed_.set_slopes(first_enriched_slope_, slab.enriched_slopes[q]);
      const auto state = [&](const SlabFunction& f) { return space_.state(f, instant, slab.step); };
      add_sums(localisation_, with_rest ? &rest_ : nullptr, *doubled, slab, e, e_star, state, state,
               sums);
    }
    for (const StorageTerm& term : timed_.storage_terms(space_, slab.step)) {
      add_sums(
          stored_localisation_, with_rest ? &stored_rest_ : nullptr, *space_.in_space(), slab, e,
          e_star, [&](const SlabFunction& f) { return term.value_of(f); },
          [&](const SlabFunction& f) { return combination(term.test, f.at_nodes); }, sums);
    }
    return sums;
  }

  /// To the base degree in time. Interpolation keeps u's value at the step's end; the adjoint
  /// loses its highest Legendre polynomials.
  SlabFunction lower_in_time(const SlabFunction& f, bool is_adjoint) const {
    const int degree = static_cast<int>(base_.nodes().size()) - 1;
    SlabFunction lower{{}, f.before};
    for (const double node : space_.nodes()) {
      Vector weights(space_.nodes().size());
      const Table at_node = is_adjoint ? legendre_values(degree, std::array{node})
                                       : lagrange_values(base_.nodes(), std::array{node});
      for (int i = 0; i <= degree && !is_adjoint; ++i) {
        add_scaled(weights, at_node(0, i),
                   lagrange_values(space_.nodes(), std::array{base_.nodes()[i]}).entries);
      }
      for (const Instant& instant : is_adjoint ? space_.instants() : std::vector<Instant>()) {
        const double kernel = dot_product(
            at_node.entries, legendre_values(degree, std::array{instant.share}).entries);
        add_scaled(weights, instant.weight * kernel, instant.values);
      }
      lower.at_nodes.push_back(combination(weights, f.at_nodes));
    }
    return lower;
  }

  /// What interpolation in the base space misses of a function of the base degree in time.
  SlabFunction gap_in_space(const SlabFunction& f) const {
    return plus(f, -1, base_.moved_to(space_, space_.moved_to(base_, f)));
  }

 private:
  /// `primal` and `adjoint` take a function on the slab to one in `space`.
  void add_sums(const Localisation& localisation, const VectorAssembler* rest, const Space& space,
                const Slab& slab, const SlabFunction& e, const SlabFunction& e_star,
                const auto& primal, const auto& adjoint, SlabSums& sums) const {
    const Vector u = primal(slab.u);
    const Vector z = adjoint(slab.z);
    std::array<Vector, 2> gaps{primal(e), adjoint(e_star)};
    std::array<Vector, 2> rich{u, z};
    for (int i = 0; i < 2; ++i) add_scaled(rich[i], 1, gaps[i]);
    const Arguments arguments = timed_.with_known({{Role::unknown, &space, u},
                                                   {Role::adjoint, &space, z},
                                                   {Role::enriched_unknown, &space, rich[0]},
                                                   {Role::enriched_adjoint, &space, rich[1]},
                                                   {Role::direction, &space, gaps[0]},
                                                   {Role::known, &space, gaps[1]}});
    const ErrorShares shares = localisation.shares(arguments);
    sums.by_vertex.resize(hats().size());
    add_scaled(sums.by_vertex, 1, shares.by_vertex);
    sums.primal += shares.primal;
    sums.adjoint += shares.adjoint;
    if (rest == nullptr) return;

    for (Vector& gap : gaps) std::fill_n(gap.begin(), space.free_count(), 0);
    std::ranges::copy(primal(slab.u2), rich[0].begin());
    std::ranges::copy(adjoint(slab.z2), rich[1].begin());
    const std::vector<Vector> others = rest->assemble_all(arguments);
    sums.dirichlet += sum_of(others[0]);
    sums.iteration += sum_of(others[1]);
    sums.remainder += sum_of(others[2]);
  }

  TimedProblem& timed_;
  const SlabSpace& base_;
  const SlabSpace& space_;
  int first_enriched_slope_;
  EstimatorForms forms_;
  Localisation localisation_;
  VectorAssembler rest_;
  EstimatorForms stored_forms_;
  Localisation stored_localisation_;
  VectorAssembler stored_rest_;
};

}  // namespace pudwr::detail
