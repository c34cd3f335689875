#include "dwr/time/backward.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "dwr/time/diffusion_layers.hpp"
#include "dwr/time/handover.hpp"
#include "dwr/time/slab_inspector.hpp"
#include "fem/hp/transfer.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// An unresolved front counts as an error of at least this fraction of the goal, even if both
/// spaces agree.
constexpr double least_error_of_front = 1e-6;

bool has_data_that_change(const Equation& equation) {
  return !equation.slip.empty() ||
         std::ranges::any_of(equation.dirichlet, [](const DirichletCondition& given) {
           return given.value.uses(uses_role(Role::clock));
         });
}

/// The backward sweep over the steps of one window.
class BackwardSweep {
 public:
  BackwardSweep(TimedProblem& timed, const Vector& factors, std::array<March*, 2> marches,
                TimeEstimate& result, ErrorBudget& budget)
      : timed_(timed),
        marches_(marches),
        estimator_(timed, marches[0]->space(), marches[1]->space()),
        result_(result),
        budget_(budget) {
    for (int i = 0; i < 2; ++i) {
      outer_slopes_[i] = timed_.stated.slopes(factors, marches_[i]->sums());
      carried_[i].resize(in_space(i).size());
    }
  }

  const Space& in_space(int march) const { return *marches_[march]->space().in_space(); }

  const SlabEstimator& estimator() const { return estimator_; }

  void take_over(const Handover& handover, const Handover::Side& later) {
    for (int i = 0; i < 2; ++i) {
      carried_[i] = handover.carried_back(*later.space, later.zeta[i], in_space(i));
    }
  }

  /// Solves the adjoint of the L2 projection from the previous time window's mesh, and returns the
  /// functions just after that projection. Call it when the sweep has reached this window's first
  /// slab.
  Handover::Side hand_back(const Handover& handover, const Slab& slab) const {
    const Vector zeta = handover.adjoint(in_space(0), carried_[0]);
    const Vector zeta2 = handover.adjoint(in_space(1), carried_[1]);
    return {marches_[1]->space().in_space(),
            {slab.u.before, slab.u2.before},
            {transfer(in_space(0), zeta, in_space(1)), zeta2},
            gap_of(zeta2)};
  }

  /// Estimates the error of the L2 projection onto the next mesh, which follows `slab`. Returns the
  /// error contributions eta_i of the vertices of this mesh and of the next mesh.
  std::array<Vector, 2> estimate_change(const Handover& handover, const Slab& slab,
                                        const Handover::Side& later) {
    const Handover::Side side{marches_[1]->space().in_space(),
                              {slab.u.at_nodes.back(), slab.u2.at_nodes.back()},
                              {},
                              gap_of(slab.u2.at_nodes.back())};
    add_to_whole(handover.weigh(side, later));
    return handover.shares(side, later);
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
      SlabFunction z = marches_[i]->system().solve_adjoint(
          step, u, slopes, marches_[i]->adjoint_tolerance(), carried_[i]);
      if (result_.last_adjoint.empty()) result_.last_adjoint = z.at_nodes.back();
      (i == 0 ? slab.u : slab.u2) = i == 0 ? space.moved_to(marches_[1]->space(), u) : std::move(u);
      (i == 0 ? slab.z : slab.z2) = i == 0 ? space.moved_to(marches_[1]->space(), z) : std::move(z);
    }
    double sensitivity = 0;
    for (std::size_t i = 0; i < carried_[1].size(); ++i) {
      sensitivity += std::abs(carried_[1][i] * slab.u2.before[i]);
    }
    result_.amplification = std::max(result_.amplification, sensitivity);
    for (std::size_t q = 0; q < functionals.size(); ++q) {
      result_.whole.eta_R -= outer_change(slab.slopes[q], slab.enriched_slopes[q], functionals[q],
                                          slab.enriched_functionals[q]);
    }
    return slab;
  }

  /// Adds a slab's contributions to eta, in space and in time. `n` counts from the window's first
  /// step.
  void estimate(const Slab& slab, std::size_t n) {
    const Phase phase("estimator");
    const std::array<SlabFunction, 2> residuals = estimator_.residuals(slab);
    const auto weigh = [&](const SlabFunction& u, const SlabFunction& z, bool with_rest) {
      const SlabFunction e = plus(slab.u2, -1, u);
      const SlabFunction e_star = plus(slab.z2, -1, z);
      SlabSums sums = with_rest ? estimator_.rest(slab, e, e_star) : SlabSums{};
      sums.primal = dot_product(residuals[0], e_star);
      sums.adjoint = dot_product(residuals[1], e);
      sums.iteration = dot_product(residuals[0], slab.z);
      return sums;
    };
    add_to_whole(weigh(slab.u, slab.z, true));

    const SlabFunction u_lower = estimator_.lower_in_time(slab.u2, false);
    const SlabFunction z_lower = estimator_.lower_in_time(slab.z2, true);
    const SlabSums time = weigh(u_lower, z_lower, boundary_moves_);
    result_.eta_time += (time.primal + time.adjoint) / 2 + time.dirichlet;
    result_.time_by_step.push_back((std::abs(time.primal) + std::abs(time.adjoint)) / 2 +
                                   std::abs(time.dirichlet));

    SlabFunction gap = estimator_.gap_in_space(u_lower);
    if (n == 0 || budget_.part_of(n - 1) != budget_.part_of(n)) {
      // The value just before this step belongs to the previous step, so its error contribution is
      // added there, where it cancels a large contribution of the opposite sign.
      SlabFunction before = plus(gap, -1, gap);
      const SlabFunction nothing = before;
      std::swap(before.before, gap.before);
      if (n > 0) {
        budget_.add_shares(n - 1, estimator_.localised(slab, before, nothing));
      }
    }
    const Vector shares = estimator_.localised(slab, gap, estimator_.gap_in_space(z_lower));
    budget_.add_shares(n, shares);
    const Equation& plain = timed_.stated.plain();
    budget_.note_smoothness(n, shares, smoothness_of(plain, in_space(1), slab.u2.at_nodes.back()),
                            smoothness_of(plain, in_space(1), slab.z2.at_nodes.front()));
  }

 private:
  Vector gap_of(const Vector& f) const {
    Vector gap = f;
    add_scaled(gap, -1, transfer(in_space(0), transfer(in_space(1), f, in_space(0)), in_space(1)));
    return gap;
  }

  void add_to_whole(const SlabSums& sums) {
    Estimate& whole = result_.whole;
    whole.eta_primal += sums.primal;
    whole.eta_adjoint += sums.adjoint;
    whole.eta_k += sums.iteration;
    whole.eta_R += sums.remainder;
    whole.eta_D += sums.dirichlet;
  }

  TimedProblem& timed_;
  std::array<March*, 2> marches_;
  SlabEstimator estimator_;
  TimeEstimate& result_;
  ErrorBudget& budget_;
  std::array<Vector, 2> outer_slopes_;
  std::array<Vector, 2> carried_;
  bool boundary_moves_ = has_data_that_change(timed_.stated.plain());
};

}  // namespace

TimeEstimate sweep_backwards(Windows& windows, const std::vector<Step>& steps,
                             const Vector& factors, March& base, March& enriched,
                             const Suspects& suspects) {
  const Phase phase("steps backwards");
  TimeEstimate result;
  const InstantProblem& problem = windows.stated;
  const Vector values = problem.values(enriched.sums());
  const double goal_change =
      dot_product(factors, values) - dot_product(factors, problem.values(base.sums()));
  const double goal_size = std::abs(dot_product(factors, values));
  const double level_error = std::abs(goal_change) + least_error_of_front * goal_size + 1e-300;
  SweepContext context{
      enriched,
      problem.slopes(factors, enriched.sums()),
      suspects,
      level_error,
      goal_size,
      steps[0].watched_length > 0,
      {problem, steps, factors, {base.sums(), enriched.sums()}, suspects.competitors},
      result};
  std::deque<ErrorBudget> budgets;
  std::optional<Handover> handover;  // the projection onto the next window's mesh
  Handover::Side later;
  for (std::size_t end = steps.size(), first = end; end > 0; end = first) {
    const std::size_t index = windows.index_of(steps[end - 1]);
    while (first > 0 && windows.index_of(steps[first - 1]) == index) --first;
    for (March* march : {&base, &enriched}) march->enter(index);
    const TimeWindow& window = windows.list()[index];
    TimedProblem& timed = *windows.problem_on(index);
    const Formulation& formulation = window.stated->formulation;
    ErrorBudget& budget =
        budgets.emplace_front(timed.forest(), std::span(steps).subspan(first, end - first));
    BackwardSweep sweep(timed, factors, {&base, &enriched}, result, budget);
    SlabInspector inspector(context, timed, formulation, sweep.estimator(), budget);
    if (handover) sweep.take_over(*handover, later);
    Vector last;
    for (std::size_t n = end - first; n-- > 0;) {
      const Step& step = steps[first + n];
      const Slab slab = sweep.solve_adjoints(step);
      sweep.estimate(slab, n);
      if (last.empty()) last = slab.u2.at_nodes.back();
      if (handover && first + n + 1 == end) {
        const auto [own, of_later] = sweep.estimate_change(*handover, slab, later);
        budget.add_shares(n, own);
        budgets[1].add_shares(0, of_later);
      }
      inspector.inspect(slab, n, first + n);
      Phase::report_progress(steps.size() - first - n, steps.size());
      if (n > 0) continue;
      if (formulation.options().digits) {
        budget.layers = layers_after(steps[end - 1].at(1) - step.start, timed,
                                     formulation.statement, enriched.space().in_space(),
                                     first == 0 ? enriched.initial() : slab.u2.before, last);
      }
      if (first == 0) continue;
      handover.emplace(windows.list()[windows.index_of(steps[first - 1])].mesh(), window.mesh(),
                       enriched.degree());
      later = sweep.hand_back(*handover, slab);
    }
  }
  for (const ErrorBudget& budget : budgets) result.windows.push_back(budget.errors());
  std::ranges::reverse(result.time_by_step);
  std::ranges::reverse(result.range_by_step);
  result.open_choices = context.choices.error();
  result.whole.eta_R += goal_change;
  result.whole.identity_defect = result.whole.eta() - goal_change;
  if (!std::isfinite(result.whole.eta())) {
    throw ComputationError("the error estimator is not finite");
  }
  return result;
}

}  // namespace pudwr::detail
