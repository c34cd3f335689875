// The tuned path changes no result.
#include <algorithm>

#include "pudwr/marking.hpp"
#include "verify/claims.hpp"

namespace pudwr::verify {
namespace {

/// The largest difference in the estimator's parts and the goals, over eta.
double difference_between(const Level& a, const Level& b) {
  double most = 0;
  for (const auto part :
       {&Level::eta, &Level::eta_primal, &Level::eta_adjoint, &Level::eta_k, &Level::eta_R}) {
    most = std::max(most, std::abs(a.*part - b.*part));
  }
  for (std::size_t i = 0; i < a.goals.size(); ++i) {
    const double scale = a.goals.size() > 1 ? std::abs(a.goals[i].value) : 1;
    most = std::max({most, std::abs(a.goals[i].value - b.goals[i].value) / scale,
                     std::abs(a.goals[i].enriched - b.goals[i].enriched) / scale});
  }
  return most / std::abs(a.eta);
}

}  // namespace

void verify_solvers(Claims& claims) {
  for (const std::string name : {"singular", "cheese"}) {
    const Problem problem = app::load_problem(name).problem;
    std::array<Computation, 3> runs{Computation(problem, {.threads = 2}),
                                    Computation(problem, {.threads = 1}),
                                    Computation(problem, {.solver = Solver::umfpack})};
    while (runs[0].solve_and_estimate().dofs < 10000) {
      const std::vector<std::size_t> marked = mark_fixed_rate(runs[0].indicators());
      for (Computation& computation : runs) {
        computation.solve_and_estimate();
        computation.refine(marked);
      }
    }
    const auto difference_to = [&](Computation& other) {
      other.solve_and_estimate();
      return largest(runs[0].levels(), [&](const Level& level) {
        return difference_between(level, other.levels()[level.level - 1]);
      });
    };
    claims.at_most(name + ": one thread against two, over eta", 0, difference_to(runs[1]));
    claims.at_most(name + ": UMFPACK against the default solver on the same meshes, over eta", 1e-4,
                   difference_to(runs[2]));
  }
  verify_derivative_at_point(claims);
}

}  // namespace pudwr::verify
