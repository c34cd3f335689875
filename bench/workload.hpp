// What the benchmarks work on: the paper's first example, from its problem file, on the meshes
// that an adaptive run makes, so with their real share of hanging nodes.
#pragma once

#include <benchmark/benchmark.h>

#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/symbolic/level_solution.hpp"
#include "fem/statement/model.hpp"

namespace pudwr::bench {

struct Workload {
  detail::Model model;
  detail::Goals goals;
  detail::LevelSolution solution;

  const std::shared_ptr<const detail::Forest>& forest() const {
    return solution.base.space->shared_forest();
  }
};

/// The first level with at least so many unknowns; computed once.
const Workload& workload(std::int64_t dofs);

/// A function of the workload in a space of any degree, with the quadrature that degree gets.
struct Setting {
  /// The benchmark's arguments are the unknowns of the mesh in Q1, and the degree.
  explicit Setting(const benchmark::State& state);

  detail::Arguments arguments() const { return {{detail::Role::unknown, &space, u}}; }
  /// Reports cells per second.
  void count_cells(benchmark::State& state) const;

  const Workload& work;
  const detail::Equation& equation;
  int degree;
  int gauss_points;
  detail::Space space;
  detail::Integrator integrator;
  detail::Vector u;
};

void add_sizes(benchmark::internal::Benchmark* benchmark, int lowest_degree, int highest_degree);

template <int Lowest, int Highest>
void degrees(benchmark::internal::Benchmark* benchmark) {
  add_sizes(benchmark, Lowest, Highest);
}

}  // namespace pudwr::bench
