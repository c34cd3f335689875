// The estimator, from Q(k-1) against Qk, with the source term already stored as in a real run.
#include "dwr/estimator.hpp"

#include "bench/workload.hpp"
#include "dwr/estimator_forms.hpp"
#include "dwr/indicators.hpp"
#include "fem/transfer.hpp"

namespace pudwr::bench {
namespace {

using namespace detail;

Approximation in_degree(const Setting& setting, const Approximation& from, int degree) {
  const auto space =
      std::make_shared<Space>(setting.equation.make_space(setting.work.forest(), degree));
  return {space, transfer(*from.space, from.u, *space), transfer(*from.space, from.z, *space),
          from.functionals};
}

struct Pair : Setting {
  using Setting::Setting;
  Discretisation discretisation{equation, work.goals, work.forest(),
                                gauss_quadrature(gauss_points)};
  Approximation coarse = in_degree(*this, work.solution.coarse, degree - 1);
  Approximation enriched = in_degree(*this, work.solution.enriched, degree);
  Estimate warm_up = estimate_error(discretisation, {1}, coarse, enriched);
};

/// All its parts, and the indicators.
void estimator(benchmark::State& state) {
  Pair pair(state);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(
        cell_indicators(estimate_error(pair.discretisation, {1}, pair.coarse, pair.enriched)));
  }
  pair.count_cells(state);
}
BENCHMARK(estimator)->Apply(degrees<2, 4>)->UseRealTime();

void remainder(benchmark::State& state) {
  Pair pair(state);
  const Form goal = pair.work.goals.tangent({1});
  const EstimatorForms forms(pair.equation.residual, goal, goal);
  const Arguments arguments = bind_solutions(pair.discretisation, pair.coarse, pair.enriched);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(
        pair.discretisation.integrator().integrate_by_cell(forms.remainder, arguments));
  }
  pair.count_cells(state);
}
BENCHMARK(remainder)->Apply(degrees<2, 4>)->UseRealTime();

}  // namespace
}  // namespace pudwr::bench
