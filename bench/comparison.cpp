#include "bench/comparison.hpp"

#include <cstdio>
#include <ctime>

#include "apps/reader/problem_file.hpp"
#include "bench/core_problem.hpp"
#include "bench/workload.hpp"
#include "dwr/estimator.hpp"
#include "fem/assembly.hpp"
#include "fem/kernel/interpolation.hpp"
#include "fem/kernel/matrix_assembler.hpp"
#include "fem/kernel/vector_assembler.hpp"

namespace pudwr::bench {
namespace {

using namespace detail;

constexpr std::array kernel_names{"residual", "jacobian", "estimator"};
/// Of the sample functions u, z, u2 and z2.
constexpr std::array phases{0., 1., 0.25, 1.5};

struct Timing {
  double microseconds;  // for a cell
  Vector numbers{};     // on which all codes must agree
};
using Timings = std::array<Timing, kernel_names.size()>;

/// The least CPU time of several runs, in microseconds for a cell.
double fastest(Index cells, const std::function<void()>& work) {
  double best = HUGE_VAL;
  double total = 0;
  for (int run = 0; run < 5 || total < 0.2; ++run) {
    const std::clock_t start = std::clock();
    work();
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    best = std::min(best, seconds);
    total += seconds;
  }
  return 1e6 * best / cells;
}

PrimalAdjointPair sample_pair(DiscreteProblem& problem, int degree, double phase_of_u,
                              double phase_of_z) {
  const auto space =
      std::make_shared<Space>(problem.equation().make_space(problem.forest(), degree));
  const auto sample = [&](double phase) {
    Vector values(space->size());
    for (int c = 0; c < space->component_count(); ++c) {
      interpolate(apply(Op::sin, {3 * symbol(Role::geometry, position_x) + (phase + c)}) *
                      apply(Op::cos, {2 * symbol(Role::geometry, position_y)}),
                  {}, *space, c, values, "a sample function");
    }
    return values;
  };
  const Vector u = sample(phase_of_u);
  return {space, u, sample(phase_of_z), problem.functionals(*space, u)};
}

using PairOf = std::function<PrimalAdjointPair(DiscreteProblem&, int degree, bool is_enriched)>;

Timings time_engine(const Equation& equation, const Goals& goals,
                    const std::shared_ptr<const Forest>& forest, int degree,
                    const PairOf& pair_of) {
  const Index cells = forest->cell_count();
  DiscreteProblem problem(equation, goals, forest, gauss_quadrature(gauss_points_for(degree + 1)));
  const PrimalAdjointPair base = pair_of(problem, degree, false);
  const PrimalAdjointPair enriched = pair_of(problem, degree + 1, true);
  const Arguments at{{Role::unknown, base.space.get(), base.u}};
  Integrator integrator(forest, gauss_points_for(degree));

  const VectorAssembler vectors(integrator, equation.residual, *base.space);
  Vector r;
  const double for_residual = fastest(cells, [&] { r = vectors.assemble(at); });
  MatrixAssembler matrices(integrator, equation.residual, *base.space, equation.symmetric);
  const SparseMatrix& matrix = matrices.assemble(at);
  const double for_jacobian = fastest(cells, [&] { matrices.assemble(at); });
  Estimate eta;
  const double for_estimator =
      fastest(cells, [&] { eta = estimate_error(problem, goals.only(0), base, enriched); });
  return {{{for_residual, {euclidean_norm(r)}},
           {for_jacobian, {euclidean_norm(matrix.values)}},
           {for_estimator, {eta.eta_primal, eta.eta_adjoint, eta.eta_k, sum_of(eta.indicators)}}}};
}

Timings time_core(const CoreProblem& problem, const LevelSolution& solution, int degree) {
  const Index cells = problem.mesh().cell_count();
  const auto pair_of = [&](const PrimalAdjointPair& from, int its_degree, int points) {
    const core::Space space(problem.mesh(), its_degree, points);
    return core::PrimalAdjointPair{on_core(*from.space, from.u, space),
                                   on_core(*from.space, from.z, space)};
  };
  const core::Equation equation = problem.equation();
  const core::FeFunction u = pair_of(solution.base, degree, gauss_points_for(degree)).u;
  core::SparseMatrix matrix = sparsity_pattern(u.space());
  const auto base = pair_of(solution.base, degree, gauss_points_for(degree + 1));
  const auto enriched = pair_of(solution.enriched, degree + 1, gauss_points_for(degree + 1));
  const core::Goal goal = linear_goal(core::integral());
  return {{{fastest(cells, [&] { assemble_residual(equation, u); })},
           {fastest(cells, [&] { assemble_jacobian(equation, u, matrix); })},
           {fastest(cells, [&] { estimate_error(equation, goal, base, enriched); })}}};
}

}  // namespace

void compare_with_core() {
  const Workload& work = workload(small_mesh);
  const std::string obstacle = why_core_refuses(work.model.equation, *work.forest());
  std::printf("%s: microseconds for each of %d cells\n", chosen_problem.c_str(),
              work.forest()->cell_count());
  if (!obstacle.empty()) {
    std::printf("The core is left out, since it takes %s.\n", obstacle.c_str());
  }
  std::printf("\n| Kernel    | Degree |    Engine |      Core | Ratio |\n|---|--:|--:|--:|--:|\n");
  for (int degree = work.lowest_degree(); degree <= 4; ++degree) {
    const Timings engine =
        time_engine(work.model.equation, work.goals, work.forest(), degree,
                    [&](DiscreteProblem& /*problem*/, int its_degree, bool is_enriched) {
                      return work.in_degree(
                          is_enriched ? work.solution.enriched : work.solution.base, its_degree);
                    });
    const Timings plain =
        obstacle.empty()
            ? time_core(CoreProblem(work.model.equation, *work.forest()), work.solution, degree)
            : Timings{};
    for (std::size_t k = 0; k < engine.size(); ++k) {
      std::printf("| %-9s | %6d | %9.3f |", kernel_names[k], degree, engine[k].microseconds);
      if (obstacle.empty()) {
        std::printf(" %9.2f | %5.0f |\n", plain[k].microseconds,
                    plain[k].microseconds / engine[k].microseconds);
      } else {
        std::printf("%11s|%7s|\n", "", "");
      }
    }
  }
  std::printf("\n");
}

void print_as_peer(const std::string& file, int degree, int cells_per_side,
                   const std::string& skew) {
  Model model = completed(app::load_problem(file, {{"skew=" + skew}}).problem.model());
  model.equation.dirichlet.clear();
  auto forest = std::make_shared<const Forest>(model.mesh);
  while (forest->cell_count() < cells_per_side * cells_per_side) {
    forest = std::make_shared<const Forest>(forest->refined_everywhere());
  }
  const Timings timings =
      time_engine(model.equation, stated_goals(model.goals, model.equation, *model.mesh), forest,
                  degree, [](DiscreteProblem& problem, int its_degree, bool is_enriched) {
                    const int first = is_enriched ? 2 : 0;
                    return sample_pair(problem, its_degree, phases[first], phases[first + 1]);
                  });
  for (std::size_t k = 0; k < timings.size(); ++k) {
    std::printf("%s %g", kernel_names[k], timings[k].microseconds);
    for (const double number : timings[k].numbers) std::printf(" %.15g", number);
    std::printf("\n");
  }
}

}  // namespace pudwr::bench
