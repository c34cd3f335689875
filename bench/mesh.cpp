// What each level does once: refinement, numbering and the matrix's pattern.
#include "bench/workload.hpp"
#include "fem/kernel/sparsity.hpp"
#include "pudwr/marking.hpp"

namespace pudwr::bench {
namespace {

using namespace detail;

void refinement(benchmark::State& state) {
  const Workload& work = workload(state.range(0));
  while (state.KeepRunning()) {
    const std::vector<std::size_t> marked = mark_fixed_rate(work.solution.estimate.indicators);
    benchmark::DoNotOptimize(
        work.forest()->refined(std::vector<Index>(marked.begin(), marked.end())));
  }
  work.count_cells(state);
}
BENCHMARK(refinement)->Apply(degrees<1, 1>)->UseRealTime();

void numbering(benchmark::State& state) {
  if (lacks_degree(state)) return;
  const Setting setting(state);
  while (state.KeepRunning()) {
    benchmark::DoNotOptimize(setting.equation.make_space(setting.work.forest(), setting.degree));
  }
  setting.work.count_cells(state);
}
BENCHMARK(numbering)->Apply(degrees<1, 4>)->UseRealTime();

void sparsity(benchmark::State& state) {
  if (lacks_degree(state)) return;
  const Setting setting(state);
  while (state.KeepRunning()) {
    SparseMatrix matrix;
    benchmark::DoNotOptimize(Sparsity(setting.space, matrix));
  }
  setting.work.count_cells(state);
}
BENCHMARK(sparsity)->Apply(degrees<1, 4>)->UseRealTime();

}  // namespace
}  // namespace pudwr::bench
