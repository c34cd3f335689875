// What the benchmarks work on: a problem file, on the meshes that an adaptive run makes, so with
// their real share of hanging nodes.
#pragma once

#include <benchmark/benchmark.h>

#include "dwr/symbolic/discrete_problem.hpp"
#include "dwr/symbolic/level_solution.hpp"
#include "fem/statement/model.hpp"

namespace pudwr::bench {

/// A file, or the name of a bundled problem.
inline std::string chosen_problem = "singular";

/// The unknowns of the two meshes, in the problem's own degree.
inline constexpr int small_mesh = 2000;
inline constexpr int large_mesh = 40'000;

inline int gauss_points_for(int degree) { return std::max(degree, 2) + 2; }

struct Workload {
  detail::Model model;
  detail::Goals goals;
  detail::LevelSolution solution;

  const std::shared_ptr<const detail::Forest>& forest() const {
    return solution.base.space->shared_forest();
  }
  /// Reports cells per second.
  void count_cells(benchmark::State& state) const;
  /// 2 if some field is one degree lower than the others, else 1.
  int lowest_degree() const;
  detail::PrimalAdjointPair in_degree(const detail::PrimalAdjointPair& from, int degree) const;
};

/// The first level with at least so many unknowns; computed once.
const Workload& workload(std::int64_t dofs);

/// A function of the workload in a space of any degree, with the quadrature that degree gets.
struct Setting {
  /// The benchmark's arguments are the unknowns of the mesh, and the degree.
  explicit Setting(const benchmark::State& state);

  detail::Arguments arguments() const { return {{detail::Role::unknown, &space, u}}; }

  const Workload& work;
  const detail::Equation& equation;
  int degree;
  int gauss_points;
  detail::Space space;
  detail::Integrator integrator;
  detail::Vector u;
};

/// Skips the benchmark, and returns true, if the chosen problem has no such degree. A benchmark of
/// the estimator also needs the degree `below` that.
bool lacks_degree(benchmark::State& state, int below = 0);
/// The same if the Jacobian is not symmetric, or there is more than one scalar field.
bool lacks_scalar_symmetry(benchmark::State& state);

void add_sizes(benchmark::internal::Benchmark* benchmark, int lowest_degree, int highest_degree);

template <int Lowest, int Highest>
void degrees(benchmark::internal::Benchmark* benchmark) {
  add_sizes(benchmark, Lowest, Highest);
}

}  // namespace pudwr::bench
