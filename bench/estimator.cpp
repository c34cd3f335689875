// The estimator, from Q(k-1) against Qk, with the source term already stored as in a real run.
#include "dwr/symbolic/estimator.hpp"

#include "bench/workload.hpp"
#include "dwr/symbolic/estimator_forms.hpp"
#include "fem/hp/transfer.hpp"

namespace pudwr::bench {
namespace {

using namespace detail;

PrimalAdjointPair in_degree(const Setting& setting, const PrimalAdjointPair& from, int degree) {
  const auto space =
      std::make_shared<Space>(setting.equation.make_space(setting.work.forest(), degree));
  return {space, transfer(*from.space, from.u, *space), transfer(*from.space, from.z, *space),
          from.functionals};
}

struct Pair : Setting {
  using Setting::Setting;
  DiscreteProblem problem{equation, work.goals, work.forest(), gauss_quadrature(gauss_points)};
  PrimalAdjointPair base = in_degree(*this, work.solution.base, degree - 1);
  PrimalAdjointPair enriched = in_degree(*this, work.solution.enriched, degree);
  Estimate warm_up = estimate_error(problem, {1}, base, enriched);
};

/// All its parts, and the indicators.
void estimator(benchmark::State& state) {
  Pair pair(state);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(estimate_error(pair.problem, {1}, pair.base, pair.enriched));
  }
  pair.count_cells(state);
}
BENCHMARK(estimator)->Apply(degrees<2, 4>)->UseRealTime();

void remainder(benchmark::State& state) {
  Pair pair(state);
  const Form goal = pair.work.goals.tangent({1});
  const EstimatorForms forms(pair.equation.residual, goal, goal);
  const Arguments arguments = bind_solutions(pair.problem, pair.base, pair.enriched);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(
        pair.problem.integrator().integrate_by_cell(forms.remainder, arguments));
  }
  pair.count_cells(state);
}
BENCHMARK(remainder)->Apply(degrees<2, 4>)->UseRealTime();

}  // namespace
}  // namespace pudwr::bench
