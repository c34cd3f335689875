#include "dwr/time/backward.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/time/slab_check.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// The data's errors in space are measured in about so many slabs, which stand for the others.
constexpr std::size_t slabs_with_data_check = 6;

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
    double sensitivity = 0;
    for (std::size_t i = 0; i < carried_[1].size(); ++i) {
      sensitivity += std::abs(carried_[1][i] * slab.u2.before[i]);
    }
    result.amplification = std::max(result.amplification, sensitivity);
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

  /// Of a step's Gauss rule on the goals' terms, as functions of their functionals.
  double error_of_terms(std::size_t step) const {
    double error = 0;
    for (std::size_t j = 0; j < outer_slopes_[1].size(); ++j) {
      error += std::abs(outer_slopes_[1][j]) * marches_[1]->roughness_of_terms()[step][j];
    }
    return error;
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
  SlabRangeCheck ranges(timed, enriched.space(), job.settings.gauss_points, enriched.initial());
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
    const RangeCheck::Errors in_range = ranges.errors_of(slab, n == 0);
    add_scaled(sweep.result.data_by_cell, 1, in_range.by_cell);
    sweep.result.range_by_step.push_back(in_range.in_time + sweep.error_of_terms(n));
  }
  TimeEstimate& result = sweep.result;
  result.whole.indicators = sweep.indicators();
  std::ranges::reverse(result.time_by_step);
  std::ranges::reverse(result.range_by_step);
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
