// The core's assembly and estimator, on an adapted mesh of the paper's first example. Its
// equation is written in C++, whatever problem is chosen for the other benchmarks.
#include <benchmark/benchmark.h>

#include "apps/textbook/examples.hpp"
#include "fem/assembly.hpp"

namespace pudwr::core {
namespace {

/// Times work(equation, level), and reports the seconds for a cell.
void time_per_cell(benchmark::State& state, const auto& work) {
  static const Problem problem = example_1();
  static const Level level = solve_adaptively(problem, {.max_dofs = 2000});
  work(problem.equation, level);
  while (state.KeepRunning()) work(problem.equation, level);
  state.counters["s/cell"] = {
      1. * level.mesh().cell_count(),
      benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

void core_residual_q2(benchmark::State& state) {
  time_per_cell(state, [](const Equation& equation, const Level& level) {
    benchmark::DoNotOptimize(assemble_residual(equation, level.enriched.u));
  });
}
BENCHMARK(core_residual_q2)->Unit(benchmark::kMillisecond);

void core_jacobian_q2(benchmark::State& state) {
  SparseMatrix matrix;
  time_per_cell(state, [&](const Equation& equation, const Level& level) {
    if (matrix.row_count() == 0) matrix = sparsity_pattern(level.enriched.u.space());
    assemble_jacobian(equation, level.enriched.u, matrix);
  });
}
BENCHMARK(core_jacobian_q2)->Unit(benchmark::kMillisecond);

void core_estimator(benchmark::State& state) {
  time_per_cell(state, [](const Equation& equation, const Level& level) {
    benchmark::DoNotOptimize(estimate_error(equation, level.goal, level.base, level.enriched));
  });
}
BENCHMARK(core_estimator)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace pudwr::core
