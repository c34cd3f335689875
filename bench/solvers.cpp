// Each linear solver on a Jacobian: its whole set-up, and one solve to 1e-8.
#include "bench/workload.hpp"
#include "fem/assembly/matrix_assembler.hpp"
#include "solver/linear/linear_solver.hpp"

namespace pudwr::bench {
namespace {

using namespace detail;

void solve(benchmark::State& state, Solver kind) {
  Setting setting(state);
  MatrixAssembler assembler(setting.integrator, setting.equation.residual, setting.space);
  const SparseMatrix& matrix = assembler.assemble(setting.arguments());
  const Vector b(matrix.row_count(), 1);
  while (state.KeepRunning()) {
    const auto solver = make_linear_solver(kind, setting.space, true);
    solver->set_matrix(matrix);
    benchmark::DoNotOptimize(solver->solve(b, false, 1e-8));
  }
  setting.count_cells(state);
}

BENCHMARK_CAPTURE(solve, umfpack, Solver::umfpack)->Apply(degrees<1, 3>)->UseRealTime();
BENCHMARK_CAPTURE(solve, cholmod, Solver::cholmod)->Apply(degrees<1, 3>)->UseRealTime();
BENCHMARK_CAPTURE(solve, multigrid, Solver::multigrid)->Apply(degrees<1, 3>)->UseRealTime();

}  // namespace
}  // namespace pudwr::bench
