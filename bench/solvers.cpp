// Each linear solver on a Jacobian: its assembly and whole set-up, and one solve to 1e-8.
#include "solver/linear/solvers.hpp"
#include "bench/workload.hpp"
#include "fem/kernel/matrix_assembler.hpp"
#include "solver/linear/jacobian.hpp"

namespace pudwr::bench {
namespace {

using namespace detail;

void solve(benchmark::State& state, Solver kind) {
  Setting setting(state);
  const Vector b(setting.space.free_count(), 1);
  while (state.KeepRunning()) {
    Jacobian jacobian(setting.integrator, setting.equation.residual, setting.space, true, kind);
    jacobian.assemble(setting.arguments());
    benchmark::DoNotOptimize(jacobian.solve(b, false, 1e-8));
  }
  setting.count_cells(state);
}

BENCHMARK_CAPTURE(solve, umfpack, Solver::umfpack)->Apply(degrees<1, 3>)->UseRealTime();
BENCHMARK_CAPTURE(solve, cholmod, Solver::cholmod)->Apply(degrees<1, 3>)->UseRealTime();
BENCHMARK_CAPTURE(solve, multigrid, Solver::multigrid)->Apply(degrees<1, 3>)->UseRealTime();
BENCHMARK_CAPTURE(solve, frontal, Solver::automatic)->Apply(degrees<4, 6>)->UseRealTime();

}  // namespace
}  // namespace pudwr::bench
