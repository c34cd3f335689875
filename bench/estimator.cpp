// The estimator, from Q(k-1) against Qk, with the source term already stored as in a real run.
#include "dwr/symbolic/estimator.hpp"

#include "bench/workload.hpp"
#include "dwr/symbolic/estimator_forms.hpp"

namespace pudwr::bench {
namespace {

using namespace detail;

struct Pair : Setting {
  using Setting::Setting;
  DiscreteProblem problem{equation, work.goals, work.forest(), gauss_quadrature(gauss_points)};
  PrimalAdjointPair base = work.in_degree(work.solution.base, degree - 1);
  PrimalAdjointPair enriched = work.in_degree(work.solution.enriched, degree);
  Vector factors = work.goals.only(0);
  Estimate warm_up = estimate_error(problem, factors, base, enriched);
};

/// All its parts, and the indicators.
void estimator(benchmark::State& state) {
  if (lacks_degree(state, 1)) return;
  Pair pair(state);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(estimate_error(pair.problem, pair.factors, pair.base, pair.enriched));
  }
  pair.work.count_cells(state);
}
BENCHMARK(estimator)->Apply(degrees<2, 4>)->UseRealTime();

void remainder(benchmark::State& state) {
  if (lacks_degree(state, 1)) return;
  Pair pair(state);
  const Form goal =
      pair.work.goals.tangent(pair.work.goals.slopes(pair.factors, pair.base.functionals));
  const EstimatorForms forms(pair.equation.residual, goal, goal);
  const Arguments arguments = bind_solutions(pair.problem, pair.base, pair.enriched);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(
        pair.problem.integrator().integrate_by_cell(forms.remainder, arguments));
  }
  pair.work.count_cells(state);
}
BENCHMARK(remainder)->Apply(degrees<2, 4>)->UseRealTime();

}  // namespace
}  // namespace pudwr::bench
