// Form evaluation and assembly, and the processor's peak to hold them against.
#include "bench/workload.hpp"
#include "fem/kernel/cell_matrix_builder.hpp"
#include "fem/kernel/matrix_assembler.hpp"
#include "fem/kernel/vector_assembler.hpp"

namespace pudwr::bench {
namespace {

using namespace detail;

void form_evaluation(benchmark::State& state) {
  if (lacks_degree(state)) return;
  Setting setting(state);
  const Form form = setting.equation.residual.with(Role::test, Role::unknown);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(setting.integrator.integrate(form, setting.arguments()));
  }
  setting.work.count_cells(state);
}
BENCHMARK(form_evaluation)->Apply(degrees<1, 4>)->UseRealTime();

void residual(benchmark::State& state) {
  if (lacks_degree(state)) return;
  Setting setting(state);
  const VectorAssembler assembler(setting.integrator, setting.equation.residual, setting.space);
  while (state.KeepRunning()) benchmark::DoNotOptimize(assembler.assemble(setting.arguments()));
  setting.work.count_cells(state);
}
BENCHMARK(residual)->Apply(degrees<1, 4>)->UseRealTime();

void count_assembly(benchmark::State& state, Setting& setting) {
  const MatrixAssembler assembler(setting.integrator, setting.equation.residual, setting.space,
                                  setting.equation.symmetric);
  setting.work.count_cells(state);
  state.counters["flop/s"] = {assembler.operations_per_cell() * setting.work.forest()->cell_count(),
                              benchmark::Counter::kIsIterationInvariantRate};
}

void jacobian(benchmark::State& state) {
  if (lacks_degree(state)) return;
  Setting setting(state);
  MatrixAssembler assembler(setting.integrator, setting.equation.residual, setting.space,
                            setting.equation.symmetric);
  assembler.assemble(setting.arguments());  // the first call also finds the pattern
  while (state.KeepRunning()) benchmark::DoNotOptimize(assembler.assemble(setting.arguments()));
  count_assembly(state, setting);
}
BENCHMARK(jacobian)->Apply(degrees<1, 4>)->UseRealTime();

/// What the frontal solver takes instead: each cell's dense matrix, built where it is needed.
template <class Real>
void jacobian_by_cells(benchmark::State& state) {
  if (lacks_degree(state)) return;
  Setting setting(state);
  PointwiseMatrix matrix(setting.integrator, setting.equation.residual, setting.space);
  const CellMatrixBuilder<Real> builder(matrix);
  std::vector<Real> entries(setting.space.layout(0).size() * setting.space.layout(0).size());
  while (state.KeepRunning()) {
    matrix.assemble(setting.arguments());
    for (Index cell = 0; cell < setting.work.forest()->cell_count(); ++cell) {
      builder.build(cell, entries.data());
    }
    benchmark::DoNotOptimize(entries.data());
  }
  count_assembly(state, setting);
}
BENCHMARK_TEMPLATE(jacobian_by_cells, double)->Apply(degrees<2, 4>)->UseRealTime();
BENCHMARK_TEMPLATE(jacobian_by_cells, float)->Apply(degrees<2, 4>)->UseRealTime();

/// And what multigrid takes.
void jacobian_single_precision(benchmark::State& state) {
  if (lacks_scalar_symmetry(state)) return;
  Setting setting(state);
  const MatrixAssembler assembler(setting.integrator, setting.equation.residual, setting.space,
                                  setting.equation.symmetric);
  SinglePrecisionMatrix matrix(setting.integrator.patches({}).front(), setting.space);
  while (state.KeepRunning()) assembler.assemble_single_precision(setting.arguments(), matrix);
  count_assembly(state, setting);
}
BENCHMARK(jacobian_single_precision)->Apply(degrees<2, 3>)->UseRealTime();

constexpr int independent_chains = 12;
constexpr int chain_length = 10000;

PUDWR_VECTORISED double multiply_add_in_registers(double factor) {
  std::array<Lanes, independent_chains> chains{};
  for (int i = 0; i < independent_chains; ++i) chains[i].v += factor * i;
  for (int step = 0; step < chain_length; ++step) {
#pragma GCC unroll 12
    for (Lanes& chain : chains) chain.v = chain.v * factor + factor;
  }
  LaneVector sum{};
  for (const Lanes& chain : chains) sum += chain.v;
  return sum[0] + sum[1] + sum[2] + sum[3];
}

void peak_of_one_core(benchmark::State& state) {
  while (state.KeepRunning()) {
    double factor = 0.5;
    benchmark::DoNotOptimize(factor);
    benchmark::DoNotOptimize(multiply_add_in_registers(factor));
  }
  state.counters["flop/s"] = {2. * lane_count * independent_chains * chain_length,
                              benchmark::Counter::kIsIterationInvariantRate};
}
BENCHMARK(peak_of_one_core)->UseRealTime()->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace pudwr::bench
