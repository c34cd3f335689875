#include "dwr/bounds/bounds.hpp"

#include "dwr/bounds/equilibration.hpp"
#include "solver/safeguards/equation_solver.hpp"

namespace pudwr::detail {
namespace {

/// The bounds are widened for round-off by this fraction of the sum of the terms' magnitudes.
constexpr double roundoff_of_bounds = 1e-14;
constexpr double bounding_adjoint_tolerance = 1e-10;

/// For each cell, the square of the bound on a primal + b adjoint.
Vector squared_defects(double a, const std::vector<CellDefect>& primal, double b,
                       const std::vector<CellDefect>& adjoint) {
  Vector squares;
  for (std::size_t cell = 0; cell < primal.size(); ++cell) {
    double sum = 0;
    for (std::size_t i = 0; i < primal[cell].seen.size(); ++i) {
      sum += std::pow(a * primal[cell].seen[i] + b * adjoint[cell].seen[i], 2);
    }
    squares.push_back(std::pow(std::sqrt(sum) + std::abs(a) * primal[cell].oscillation +
                                   std::abs(b) * adjoint[cell].oscillation,
                               2));
  }
  return squares;
}

/// The form with each term replaced by its magnitude, which sets the scale of round-off.
Form in_sizes(const Form& form) {
  const std::function<SymbolicExpression(const SymbolicExpression&, int)> size =
      [&](const SymbolicExpression& a, int depth) {
        if (depth < 4 && (a->op == Op::add || a->op == Op::subtract)) {
          return size(a->arguments[0], depth + 1) + size(a->arguments[1], depth + 1);
        }
        return apply(Op::select, {apply(Op::less, {a, 0}), -a, a});
      };
  return form.map([&](const SymbolicExpression& integrand) { return size(integrand, 0); });
}

}  // namespace

Vector add_guaranteed_bounds(DiscreteProblem& problem, const LevelSolution& now,
                             std::vector<GoalValue>& goals) {
  const Phase phase("guaranteed bounds");
  const Form& residual = problem.equation().residual;
  PrimalAdjointPair at = now.enriched;
  const Space& space = *at.space;
  const auto arguments = [&] {
    return problem.with_known({{Role::unknown, &space, at.u}, {Role::adjoint, &space, at.z}});
  };
  ExactRules rules(problem, space);
  Equilibration equilibration(problem, space, rules.metrics());
  SampledResidual samples = rules.sample(residual, arguments());
  rules.add_lifting(arguments(), samples);
  const std::vector<CellDefect> primal = equilibration.defects_of(std::move(samples));
  for (std::size_t j = 0; j < at.functionals.size(); ++j) {
    at.functionals[j] = rules.integrate(problem.goals().functionals()[j], arguments());
  }
  std::optional<EquationSolver> solver;
  if (goals.size() > 1) {
    solver
        .emplace(problem.equation(), problem.integrator(), space.components()[0].degree,
                 Solver::automatic)
        .system.linearise(at.u);
  }

  Vector shares(primal.size());
  for (std::size_t i = 0; i < goals.size(); ++i) {
    const Vector only = problem.goals().only(i);
    if (solver) solve_adjoint(problem, *solver, only, nullptr, bounding_adjoint_tolerance, at);
    const Form tested = residual.with(Role::test, Role::adjoint);
    const Form goal = problem.goals().tangent(problem.goals().slopes(only, at.functionals));
    samples = rules.sample((tested - goal).derivative(Role::test), arguments());
    const double middle = problem.goals().values(at.functionals)[i] -
                          rules.integrate(tested, arguments()) - rules.of_lifting(samples);
    const std::vector<CellDefect> adjoint = equilibration.defects_of(std::move(samples));

    // The remaining error is a(e, e*) = (|s e + e*/s|^2 - |s e - e*/s|^2)/4, for any s.
    constexpr double tiny = 1e-200;
    const double s = std::pow(sum_of(squared_defects(0, primal, 1, adjoint)) + tiny, 0.25) /
                     std::pow(sum_of(squared_defects(1, primal, 0, adjoint)) + tiny, 0.25);
    Vector above = squared_defects(s / 2, primal, 0.5 / s, adjoint);
    const Vector below = squared_defects(s / 2, primal, -0.5 / s, adjoint);
    const double rounding =
        roundoff_of_bounds *
        (std::abs(middle) + rules.integrate(in_sizes(tested) + in_sizes(goal), arguments()));
    const double lower = middle - sum_of(below) - rounding;
    const double upper = middle + sum_of(above) + rounding;
    goals[i].lower = lower;
    goals[i].upper = upper;
    add_scaled(above, 1, below);
    add_scaled(shares,
               std::abs(now.goal.factors()[i]) *
                   std::max(upper - goals[i].enriched, goals[i].enriched - lower) /
                   (sum_of(above) + tiny),
               above);
  }
  return shares;
}

}  // namespace pudwr::detail
