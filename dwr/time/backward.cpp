#include "dwr/time/backward.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/localisation.hpp"
#include "dwr/trust/data_error.hpp"
#include "fem/kernel/basis_tables.hpp"
#include "fem/statement/time.hpp"
#include "fem/transfer.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// The data's errors in space are measured in about so many slabs, which stand for the others.
constexpr std::size_t slabs_with_data_check = 6;

SlabFunction plus(SlabFunction a, double factor, const SlabFunction& b) {
  for (std::size_t j = 0; j < a.at_nodes.size(); ++j) {
    add_scaled(a.at_nodes[j], factor, b.at_nodes[j]);
  }
  add_scaled(a.before, factor, b.before);
  return a;
}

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
        coarse_(base),
        space_(enriched),
        first_enriched_slope_(first_slope + static_cast<int>(timed.goals().functionals().size())),
        forms_(timed.equation().residual.map(
                   [](const Scalar& a) { return symbol(Role::clock, weight_in_time) * a; }),
               timed.stated.tangent(first_slope), timed.stated.tangent(first_enriched_slope_)),
        localisation_(timed.integrator(), forms_),
        rest_(timed.integrator(), {},
              {forms_.dirichlet + forms_.slip, forms_.iteration, forms_.remainder}, hats()) {}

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
      const Vector u = state(slab.u);
      const Vector z = state(slab.z);
      std::array<Vector, 2> gaps{state(e), state(e_star)};
      std::array<Vector, 2> rich{u, z};
      for (int i = 0; i < 2; ++i) add_scaled(rich[i], 1, gaps[i]);
      const Arguments arguments = timed_.with_known({{Role::unknown, doubled, u},
                                                     {Role::adjoint, doubled, z},
                                                     {Role::enriched_unknown, doubled, rich[0]},
                                                     {Role::enriched_adjoint, doubled, rich[1]},
                                                     {Role::direction, doubled, gaps[0]},
                                                     {Role::known, doubled, gaps[1]}});
      const ErrorShares shares = localisation_.shares(arguments);
      sums.by_vertex.resize(hats().size());
      add_scaled(sums.by_vertex, 1, shares.by_vertex);
      sums.primal += shares.primal;
      sums.adjoint += shares.adjoint;
      if (!with_rest) continue;
      for (Vector& gap : gaps) std::fill_n(gap.begin(), doubled->free_count(), 0);
      std::ranges::copy(state(slab.u2), rich[0].begin());
      std::ranges::copy(state(slab.z2), rich[1].begin());
      const std::vector<Vector> others = rest_.assemble_all(arguments);
      sums.dirichlet += sum_of(others[0]);
      sums.iteration += sum_of(others[1]);
      sums.remainder += sum_of(others[2]);
    }
    return sums;
  }

  /// To the base degree in time. Interpolation keeps u's value at the step's end; the adjoint
  /// loses its highest Legendre polynomials.
  SlabFunction lower_in_time(const SlabFunction& f, bool is_adjoint) const {
    const int degree = static_cast<int>(coarse_.nodes().size()) - 1;
    SlabFunction lower{{}, f.before};
    for (const double node : space_.nodes()) {
      Vector weights(space_.nodes().size());
      const Table at_node = is_adjoint ? legendre_values(degree, std::array{node})
                                       : lagrange_values(coarse_.nodes(), std::array{node});
      for (int i = 0; i <= degree && !is_adjoint; ++i) {
        add_scaled(weights, at_node(0, i),
                   lagrange_values(space_.nodes(), std::array{coarse_.nodes()[i]}).entries);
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
    return plus(f, -1, coarse_.moved_to(space_, space_.moved_to(coarse_, f)));
  }

 private:
  TimedProblem& timed_;
  const SlabSpace& coarse_;
  const SlabSpace& space_;
  int first_enriched_slope_;
  EstimatorForms forms_;
  Localisation localisation_;
  VectorAssembler rest_;
};

/// The weight of each term at each of a step's instants, in the goal.
std::vector<Vector> term_factors(const InstantProblem& problem, const SlabSpace& space,
                                 const Step& step, const Vector& slopes) {
  std::vector<Vector> all;
  for (const Instant& instant : space.instants()) {
    Vector& factors =
        all.emplace_back(instant.weight == 0 ? problem.weights_at_end(step)
                                             : problem.weights_inside(step, instant.weight));
    for (std::size_t j = 0; j < factors.size(); ++j) factors[j] *= slopes[j];
  }
  return all;
}

/// With the Dirichlet data interpolated in time, so that only their error in space is left.
Equation with_data_as_in_slab(TimedProblem& timed, const SlabSpace& space, const Step& step,
                              const Instant& instant) {
  Equation equation = timed.equation();
  for (DirichletCondition& given : equation.dirichlet) {
    if (!given.value.uses(uses_role(Role::clock))) continue;
    Scalar sum = 0;
    for (std::size_t j = 0; j < space.nodes().size(); ++j) {
      timed.set_clock(step, {space.nodes()[j], 0, {}, {}, 0});
      sum = sum + instant.values[j] * at_instant(given.value, timed.now());
    }
    given.value = sum;
  }
  return frozen_at(equation, step.at(instant.share));
}

/// The stationary check of the data, at one instant of a slab.
Vector data_error_at(TimedProblem& timed, Job& job, const SlabSpace& space, const Slab& slab,
                     std::size_t q, const Vector& factors, double residual_weight) {
  const Instant& instant = space.instants()[q];
  const Equation frozen = with_data_as_in_slab(timed, space, slab.step, instant);
  timed.set_clock(slab.step, instant);
  TunedProblem there(frozen, timed.goals(), timed.forest(), job.quadrature());
  there.known = timed.known;
  Approximation at{space.with_rates().space(),
                   space.state(slab.u2, instant, slab.step),
                   space.state(slab.z2, instant, slab.step),
                   {}};
  for (double& entry : at.z) entry *= residual_weight;
  at.functionals = there.functionals(*at.space, at.u);
  return measure_shared_errors(there, job, factors, at, timed.now()).data_by_cell;
}

class BackwardSweep {
 public:
  BackwardSweep(TimedProblem& timed, const Vector& factors, March& base, March& enriched)
      : timed_(timed),
        marches_{&base, &enriched},
        estimator_(timed, base.space(), enriched.space()),
        by_vertex_(estimator_.hats().size()),
        largest_(timed.forest()->cell_count(), -1) {
    for (int i = 0; i < 2; ++i) {
      outer_slopes_[i] = timed_.stated.slopes(factors, marches_[i]->sums());
      carried_[i].resize(marches_[i]->last().size());
    }
    result.data_by_cell.resize(largest_.size());
    result.primal.resize(largest_.size());
    result.adjoint.resize(largest_.size());
  }

  Slab solve_adjoints(const Step& step) {
    Slab slab{step, {}, {}, {}, {}, {}, {}, {}};
    std::vector<Vector> functionals;
    for (int i = 0; i < 2; ++i) {
      std::vector<Vector>& m = i == 0 ? functionals : slab.enriched_functionals;
      std::vector<Vector>& slopes = i == 0 ? slab.slopes : slab.enriched_slopes;
      const SlabSpace& space = marches_[i]->space();
      SlabFunction u = marches_[i]->take_back(m);
      for (const Vector& factors : term_factors(timed_.stated, space, step, outer_slopes_[i])) {
        slopes.push_back(
            m[slopes.size()].empty() ? Vector() : timed_.goals().slopes(factors, m[slopes.size()]));
      }
      SlabFunction z = marches_[i]->system().solve_adjoint(step, u, slopes, carried_[i]);
      if (result.last_adjoint.empty()) result.last_adjoint = z.at_nodes.back();
      (i == 0 ? slab.u : slab.u2) = i == 0 ? space.moved_to(marches_[1]->space(), u) : std::move(u);
      (i == 0 ? slab.z : slab.z2) = i == 0 ? space.moved_to(marches_[1]->space(), z) : std::move(z);
    }
    for (std::size_t q = 0; q < functionals.size(); ++q) {
      result.whole.eta_R -= outer_change(slab.slopes[q], slab.enriched_slopes[q], functionals[q],
                                         slab.enriched_functionals[q]);
    }
    return slab;
  }

  void estimate(const Slab& slab) {
    const Phase phase("estimator");
    Estimate& whole = result.whole;
    const SlabSums sums =
        estimator_.weigh(slab, plus(slab.u2, -1, slab.u), plus(slab.z2, -1, slab.z), true);
    whole.eta_primal += sums.primal;
    whole.eta_adjoint += sums.adjoint;
    whole.eta_k += sums.iteration;
    whole.eta_R += sums.remainder;
    whole.eta_D += sums.dirichlet;

    const SlabFunction u_lower = estimator_.lower_in_time(slab.u2, false);
    const SlabFunction z_lower = estimator_.lower_in_time(slab.z2, true);
    const SlabSums time =
        estimator_.weigh(slab, plus(slab.u2, -1, u_lower), plus(slab.z2, -1, z_lower), true);
    result.eta_time += (time.primal + time.adjoint) / 2 + time.dirichlet;
    result.time_by_step.push_back((std::abs(time.primal) + std::abs(time.adjoint)) / 2 +
                                  std::abs(time.dirichlet));

    const Vector in_space =
        estimator_
            .weigh(slab, estimator_.gap_in_space(u_lower), estimator_.gap_in_space(z_lower), false)
            .by_vertex;
    add_scaled(by_vertex_, 1, in_space);
    note_smoothness(slab, add_to_cells(estimator_.hats(), in_space));
  }

  /// `count` slabs are taken to be like this one.
  void check_data(const Slab& slab, double count, Job& job) {
    const SlabSpace& space = marches_[1]->space();
    const std::vector<Vector> factors =
        term_factors(timed_.stated, space, slab.step, outer_slopes_[1]);
    const std::size_t middle = factors.size() / 2 - 1;
    const double weight = space.instants()[middle].weight;
    if (count > 0) {
      add_scaled(result.data_by_cell, count / weight,
                 data_error_at(timed_, job, space, slab, middle, factors[middle],
                               weight * slab.step.length));
    }
    if (max_norm(factors.back()) == 0) return;
    add_scaled(result.data_by_cell, 1,
               data_error_at(timed_, job, space, slab, factors.size() - 1, factors.back(), 0));
  }

  Vector indicators() const { return add_to_cells(estimator_.hats(), by_vertex_); }

  TimeEstimate result;

 private:
  void note_smoothness(const Slab& slab, const Vector& shares) {
    const Space& space = *marches_[1]->space().in_space();
    const std::vector<Smoothness> primal =
        smoothness_of(timed_.stated.plain(), space, slab.u2.at_nodes.back());
    const std::vector<Smoothness> adjoint =
        smoothness_of(timed_.stated.plain(), space, slab.z2.at_nodes.front());
    for (std::size_t cell = 0; cell < shares.size(); ++cell) {
      if (shares[cell] <= largest_[cell]) continue;
      largest_[cell] = shares[cell];
      result.primal[cell] = primal[cell];
      result.adjoint[cell] = adjoint[cell];
    }
  }

  TimedProblem& timed_;
  std::array<March*, 2> marches_;
  SlabEstimator estimator_;
  Vector by_vertex_;  // summed over the slabs
  std::array<Vector, 2> outer_slopes_;
  std::array<Vector, 2> carried_;
  Vector largest_;
};

}  // namespace

TimeEstimate sweep_backwards(TimedProblem& timed, Job& job, const std::vector<Step>& steps,
                             const Vector& factors, March& base, March& enriched) {
  const Phase phase("steps backwards");
  BackwardSweep sweep(timed, factors, base, enriched);
  const std::size_t stride = steps.size() / slabs_with_data_check + 1;
  for (std::size_t n = steps.size(); n-- > 0;) {
    const Slab slab = sweep.solve_adjoints(steps[n]);
    sweep.estimate(slab);
    // A short step after a break may hold a pulse that no other does.
    const bool is_sample = (steps.size() - 1 - n) % stride == 0;
    const double count = steps[0].watched_length > 0 ? steps[n].watched_length / steps[n].length
                         : is_sample                 ? static_cast<double>(stride)
                         : steps[n].follows_break    ? 1
                                                     : 0;
    sweep.check_data(slab, count, job);
  }
  TimeEstimate& result = sweep.result;
  result.whole.indicators = sweep.indicators();
  std::ranges::reverse(result.time_by_step);
  const InstantProblem& problem = timed.stated;
  const double goal_change = dot_product(factors, problem.values(enriched.sums())) -
                             dot_product(factors, problem.values(base.sums()));
  result.whole.eta_R += goal_change;
  result.whole.identity_defect = result.whole.eta() - goal_change;
  if (!std::isfinite(result.whole.eta())) {
    throw ComputationError("the error estimator is not finite");
  }
  return std::move(result);
}

}  // namespace pudwr::detail
