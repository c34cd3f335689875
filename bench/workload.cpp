#include "bench/workload.hpp"

#include "apps/reader/problem_file.hpp"
#include "fem/hp/transfer.hpp"
#include "pudwr/solve.hpp"

namespace pudwr::bench {

const Workload& workload(std::int64_t dofs) {
  static std::map<std::int64_t, Workload> known;
  if (known.contains(dofs)) return known.at(dofs);
  const app::ProblemFile file = app::load_problem(
      chosen_problem, {.adapt = {{"tolerance", "0"}, {"max_dofs", std::to_string(dofs)}}});
  const detail::Model model = detail::completed(file.problem.model());
  if (model.interval || model.equation.eigenproblem || file.search) {
    throw InputError(
        "the kernels are timed on stationary problems without eigenvalues or searches; "
        "use pudwr run --timings for " +
        chosen_problem);
  }
  Options options = file.options;
  options.digits.reset();  // so that all cells have one degree
  Computation computation(file.problem, options);
  solve(computation);
  return known
      .emplace(dofs, Workload{model, stated_goals(model.goals, model.equation, *model.mesh),
                              computation.solution()})
      .first->second;
}

int Workload::lowest_degree() const {
  return std::ranges::any_of(model.equation.fields, &detail::FieldLayout::one_degree_lower) ? 2 : 1;
}

detail::PrimalAdjointPair Workload::in_degree(const detail::PrimalAdjointPair& from,
                                              int degree) const {
  const auto space = std::make_shared<detail::Space>(model.equation.make_space(forest(), degree));
  return {space, transfer(*from.space, from.u, *space), transfer(*from.space, from.z, *space),
          from.functionals};
}

bool lacks_degree(benchmark::State& state, int below) {
  if (state.range(1) - below >= workload(small_mesh).lowest_degree()) return false;
  state.SkipWithError("skipped: a field would have degree 0");
  return true;
}

bool lacks_scalar_symmetry(benchmark::State& state) {
  const detail::Equation& equation = workload(small_mesh).model.equation;
  if (equation.symmetric && equation.component_names.size() == 1) return false;
  state.SkipWithError("skipped: only for one scalar field with a symmetric Jacobian");
  return true;
}

Setting::Setting(const benchmark::State& state)
    : work(workload(state.range(0))),
      equation(work.model.equation),
      degree(static_cast<int>(state.range(1))),
      gauss_points(gauss_points_for(degree)),
      space(equation.make_space(work.forest(), degree)),
      integrator(work.forest(), gauss_points),
      u(transfer(*work.solution.enriched.space, work.solution.enriched.u, space)) {}

void Workload::count_cells(benchmark::State& state) const {
  state.counters["cells/s"] = {1. * forest()->cell_count(),
                               benchmark::Counter::kIsIterationInvariantRate};
}

void add_sizes(benchmark::internal::Benchmark* benchmark, int lowest_degree, int highest_degree) {
  benchmark->ArgNames({"dofs", "degree"})->Unit(benchmark::kMillisecond);
  benchmark->ArgsProduct(
      {{small_mesh, large_mesh}, benchmark::CreateDenseRange(lowest_degree, highest_degree, 1)});
}

}  // namespace pudwr::bench
