#include "dwr/bounds/bounds.hpp"

#include "dwr/bounds/equilibration.hpp"
#include "dwr/bounds/outer_function.hpp"
#include "fem/form/traversal.hpp"
#include "solver/safeguards/equation_solver.hpp"

namespace pudwr::detail {
namespace {

/// The bounds are widened for round-off by this fraction of the sum of the terms' magnitudes.
constexpr double roundoff_of_bounds = 1e-14;
constexpr double bounding_adjoint_tolerance = 1e-10;

/// For each cell, its term in the bound on the squared energy norm of a e + b e*, where e and e*
/// are the errors of the primal and adjoint solutions.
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

/// The bounds on a linear goal, and the fraction of the interval's width that each cell causes.
struct LinearBounds {
  Interval range;
  Vector fractions;
};

/// Computes bounds for linear goals, one per call. The primal residual is equilibrated only once.
class LinearBounder {
 public:
  LinearBounder(DiscreteProblem& problem, const PrimalAdjointPair& enriched)
      : problem_(problem),
        at_(enriched),
        rules_(problem, *at_.space),
        equilibration_(problem, *at_.space, rules_.metrics()) {
    SampledResidual samples = rules_.sample(problem.equation().residual, arguments());
    rules_.add_lifting(arguments(), samples);
    primal_ = equilibration_.defects_of(std::move(samples));
  }

  /// `has_adjoint` says that the level's enriched adjoint belongs to this goal, which saves a
  /// solve.
  LinearBounds operator()(const Goal& linear, bool has_adjoint) {
    const Goals& all = problem_.goals();
    const Goals one({linear}, [&](const SymbolicExpression& functional) {
      const std::vector<SymbolicExpression>& stated = all.stated_functionals();
      return all.functionals()[std::ranges::find(stated, functional) - stated.begin()];
    });
    Vector functionals;
    for (const Form& form : one.functionals()) {
      functionals.push_back(rules_.integrate(form, arguments()));
    }
    const double value = one.value(0, functionals);
    const Form goal = one.tangent(one.slopes({1}, functionals));
    if (std::ranges::none_of(one.stated_functionals(), depends_on_solution)) {
      return {widened(value, 0, 0, in_sizes(goal)), Vector(primal_.size())};
    }
    if (!has_adjoint) solve_adjoint_for(goal);
    const Form tested = problem_.equation().residual.with(Role::test, Role::adjoint);
    SampledResidual samples = rules_.sample((tested - goal).derivative(Role::test), arguments());
    const double middle =
        value - rules_.integrate(tested, arguments()) - rules_.of_lifting(samples);
    const std::vector<CellDefect> adjoint = equilibration_.defects_of(std::move(samples));

    // With the primal and adjoint errors e and e*, the goal's remaining error is
    // a(e, e*) = (|s e + e*/s|^2 - |s e - e*/s|^2)/4 for any s > 0. This s balances the two errors.
    constexpr double tiny = 1e-200;
    const double s = std::pow(sum_of(squared_defects(0, primal_, 1, adjoint)) + tiny, 0.25) /
                     std::pow(sum_of(squared_defects(1, primal_, 0, adjoint)) + tiny, 0.25);
    const Vector above = squared_defects(s / 2, primal_, 0.5 / s, adjoint);
    const Vector below = squared_defects(s / 2, primal_, -0.5 / s, adjoint);
    LinearBounds bounds{
        widened(middle, sum_of(below), sum_of(above), in_sizes(tested) + in_sizes(goal)),
        Vector(primal_.size())};
    for (const Vector* part : {&above, &below}) {
      add_scaled(bounds.fractions, 1 / (sum_of(above) + sum_of(below) + tiny), *part);
    }
    return bounds;
  }

 private:
  Arguments arguments() const {
    const Space* space = at_.space.get();
    return problem_.with_known({{Role::unknown, space, at_.u}, {Role::adjoint, space, at_.z}});
  }

  Interval widened(double middle, double below, double above, const Form& sizes) {
    const double round_off =
        roundoff_of_bounds * (std::abs(middle) + rules_.integrate(sizes, arguments()));
    return {middle - below - round_off, middle + above + round_off};
  }

  void solve_adjoint_for(const Form& goal) {
    if (!solver_) {
      solver_
          .emplace(problem_.equation(), problem_.integrator(), at_.space->components()[0].degree,
                   Solver::automatic)
          .system.linearise(at_.u);
    }
    const Vector load = std::move(problem_.integrator().prepare({goal.derivative(Role::test)}, {},
                                                                *at_.space)(arguments())[0]);
    at_.z = Vector(solver_->space->size());
    solver_->solve_adjoint(at_.u, load, bounding_adjoint_tolerance, at_.z);
  }

  DiscreteProblem& problem_;
  PrimalAdjointPair at_;
  ExactRules rules_;
  Equilibration equilibration_;
  std::vector<CellDefect> primal_;
  std::optional<EquationSolver> solver_;
};

/// The fraction of the width of a goal's interval that each of its linear parts causes, found by
/// varying one part at a time. Parts that make the interval infinite get all of the weight.
Vector fractions_by_part(const OuterFunction& outer, const std::vector<Interval>& ranges) {
  constexpr double huge = 1e200;
  Vector widths;
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    std::vector<Interval> alone;
    for (const auto [low, high] : ranges) alone.push_back({(low + high) / 2, (low + high) / 2});
    alone[k] = ranges[k];
    const auto [low, high] = outer(alone);
    widths.push_back(std::fmin(high - low, huge) + 1 / huge);
  }
  const double sum = sum_of(widths);
  for (double& width : widths) width /= sum;
  return widths;
}

}  // namespace

Vector add_guaranteed_bounds(DiscreteProblem& problem, const LevelSolution& now,
                             std::vector<GoalValue>& goals) {
  const Phase phase("guaranteed bounds");
  LinearBounder bounds_of(problem, now.enriched);
  ExpressionMap<LinearBounds> known;
  Vector shares(problem.forest()->cell_count());
  for (std::size_t i = 0; i < goals.size(); ++i) {
    const Goal& goal = problem.goals().list()[i];
    const OuterFunction outer(goal.formula);
    std::vector<Interval> ranges;
    for (const SymbolicExpression& part : outer.parts()) {
      if (!known.contains(part)) {
        known[part] = bounds_of({goal.name, part}, goals.size() == 1 && part == goal.formula);
      }
      ranges.push_back(known.at(part).range);
    }
    const auto [lower, upper] = outer(ranges);
    goals[i].lower = lower;
    goals[i].upper = upper;
    const double distance = std::max(upper - goals[i].enriched, goals[i].enriched - lower);
    // If a bound is infinite, as when a denominator may be zero, assume a relative error of 1.
    const double error = std::isfinite(distance) ? distance : std::abs(goals[i].enriched);
    const Vector fractions = fractions_by_part(outer, ranges);
    for (std::size_t k = 0; k < fractions.size(); ++k) {
      add_scaled(shares, std::abs(now.goal.factors()[i]) * error * fractions[k],
                 known.at(outer.parts()[k]).fractions);
    }
  }
  return shares;
}

}  // namespace pudwr::detail
