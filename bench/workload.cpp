#include "bench/workload.hpp"

#include "apps/reader/problem_file.hpp"
#include "fem/hp/transfer.hpp"
#include "pudwr/solve.hpp"

namespace pudwr::bench {

const Workload& workload(std::int64_t dofs) {
  static std::map<std::int64_t, Workload> known;
  if (known.contains(dofs)) return known.at(dofs);
  const app::ProblemFile file = app::load_problem(
      "singular", {.adapt = {{"tolerance", "0"}, {"max_dofs", std::to_string(dofs)}}});
  Computation computation(file.problem, file.options);
  solve(computation);
  const detail::Model model = detail::completed(file.problem.model());
  return known
      .emplace(dofs, Workload{model, stated_goals(model.goals, model.equation, *model.mesh),
                              computation.solution()})
      .first->second;
}

Setting::Setting(const benchmark::State& state)
    : work(workload(state.range(0))),
      equation(work.model.equation),
      degree(static_cast<int>(state.range(1))),
      gauss_points(std::max(degree, 2) + 2),
      space(equation.make_space(work.forest(), degree)),
      integrator(work.forest(), gauss_points),
      u(transfer(*work.solution.enriched.space, work.solution.enriched.u, space)) {}

void Setting::count_cells(benchmark::State& state) const {
  state.counters["cells/s"] = {1. * work.forest()->cell_count(),
                               benchmark::Counter::kIsIterationInvariantRate};
}

void add_sizes(benchmark::internal::Benchmark* benchmark, int lowest_degree, int highest_degree) {
  benchmark->ArgNames({"dofs", "degree"})->Unit(benchmark::kMillisecond);
  benchmark->ArgsProduct(
      {{2000, 40000}, benchmark::CreateDenseRange(lowest_degree, highest_degree, 1)});
}

}  // namespace pudwr::bench
