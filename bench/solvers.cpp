// Each linear solver beside the simpler ones that it stands in for, on the same Jacobian: assembly,
// set-up, and one solve to 1e-8.
#include "bench/workload.hpp"
#include "solver/linear/jacobian.hpp"

namespace pudwr::bench {
namespace {

using namespace detail;

void solve(benchmark::State& state, Method method) {
  if (lacks_degree(state)) return;
  const bool needs_symmetry = method == Method::cholmod || method <= Method::sparse_multigrid;
  if (needs_symmetry && lacks_scalar_symmetry(state)) return;
  Setting setting(state);
  const Vector b(setting.space.free_count(), 1);
  while (state.KeepRunning()) {
    // Single precision declines small matrices, which then go to the next method, as in a run.
    Jacobian jacobian(
        {setting.integrator, setting.equation.residual, setting.space, setting.equation.symmetric},
        {method, Method::frontal});
    jacobian.assemble(setting.arguments());
    benchmark::DoNotOptimize(jacobian.solve(b, false, 1e-8));
  }
  setting.work.count_cells(state);
}

BENCHMARK_CAPTURE(solve, umfpack, Method::umfpack)->Apply(degrees<1, 4>);
BENCHMARK_CAPTURE(solve, cholmod, Method::cholmod)->Apply(degrees<1, 4>);
BENCHMARK_CAPTURE(solve, frontal, Method::frontal)->Apply(degrees<1, 4>);
BENCHMARK_CAPTURE(solve, single_precision_frontal, Method::single_precision_frontal)
    ->Apply(degrees<1, 4>);
BENCHMARK_CAPTURE(solve, sparse_multigrid, Method::sparse_multigrid)->Apply(degrees<1, 4>);
BENCHMARK_CAPTURE(solve, cell_multigrid, Method::cell_multigrid)->Apply(degrees<2, 4>);

}  // namespace
}  // namespace pudwr::bench
