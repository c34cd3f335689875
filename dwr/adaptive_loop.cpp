#include "dwr/adaptive_loop.hpp"

#include "dwr/combined_goal.hpp"
#include "solver/discrete_problems.hpp"

namespace pudwr::core {
namespace {

/// J_c, the sum of factor_i J_i, with the signs and the sizes in its factors frozen at u and u2.
Goal combine_goals(const std::vector<Goal>& goals, Weighting weighting, const FeFunction& u,
                   const FeFunction& u2) {
  if (goals.empty()) throw InputError("the problem needs a goal");
  if (goals.size() == 1) return goals[0];
  Vector values;
  Vector differences;
  for (const Goal& goal : goals) {
    values.push_back(goal.value(u));
    differences.push_back(goal.value(u2) - values.back());
  }
  const Vector factors =
      CombinedGoal(Vector(goals.size(), 1), weighting, differences, values).factors();
  if (!std::isfinite(max_norm(factors))) {
    throw ComputationError("a goal is zero, so it has no relative error; use Weighting::absolute");
  }
  const auto value = [=](const FeFunction& v) {
    double total = 0;
    for (std::size_t i = 0; i < goals.size(); ++i) total += factors[i] * goals[i].value(v);
    return total;
  };
  const auto derivative = [=](const FeFunction& v) {
    Functional total;
    for (std::size_t i = 0; i < goals.size(); ++i) {
      total = total + factors[i] * goals[i].derivative(v);
    }
    return total;
  };
  return {value, derivative};
}

}  // namespace

Level solve_level(const Problem& problem, const Mesh& mesh, const Options& options,
                  const Level* previous) {
  const Equation& equation = problem.equation;
  const int gauss_points = options.enriched_degree + 2;
  const Space space(mesh, options.degree, gauss_points);
  const Space enriched_space(mesh, options.enriched_degree, gauss_points);
  const bool is_first = previous == nullptr;

  // Step 2: the enriched primal problem, by Algorithm 1.
  const FeFunction enriched_start =
      is_first ? FeFunction(enriched_space) : transfer(previous->enriched.u, enriched_space);
  const PrimalSolution enriched =
      solve_primal(equation, enriched_start, {options.newton_tolerance});
  const FeFunction& u2 = enriched.u;

  // Step 3: the primal problem, by Algorithm 2. Level 1 has no earlier eta_h, and uses Algorithm 1.
  const FeFunction start = transfer(is_first ? u2 : previous->base.u, space);
  const auto change_in_goal = [&](const Vector& iterate, const Vector& update) {
    const FeFunction u_k = start.with(iterate);
    const Goal goal = combine_goals(problem.goals, options.weighting, u_k, u2);
    return goal.derivative(u_k)(start.with(update));
  };
  StoppingRules rules{options.newton_tolerance};
  if (!is_first && options.newton_balance > 0) {
    rules.early_stop = goal_balanced_rule(
        change_in_goal, options.newton_balance * std::abs(previous->estimate.eta_h));
  }
  const auto [u, newton_steps] = solve_primal(equation, start, rules);

  // Step 4: one goal for all.
  const Goal goal = combine_goals(problem.goals, options.weighting, u, u2);

  // Step 5: its adjoint problem, in both spaces.
  const FeFunction z = solve_adjoint(equation, u, goal.derivative(u));
  const FeFunction z2 = solve_adjoint(equation, u2, goal.derivative(u2));

  // Step 6: the estimator and the cells' indicators.
  const Estimate estimate = estimate_error(equation, goal, {u, z}, {u2, z2});
  return {is_first ? 1 : previous->number + 1,
          {u, z},
          {u2, z2},
          goal,
          estimate,
          newton_steps,
          enriched.newton_steps};
}

Level solve_adaptively(const Problem& problem, const Options& options,
                       const std::function<void(const Level&)>& observe) {
  Level level = solve_level(problem, problem.mesh, options);  // step 1 starts it from zero
  while (true) {
    if (observe) observe(level);
    // Step 9 comes before steps 7 and 8 here, so that the last mesh is not refined in vain.
    if (std::abs(level.estimate.eta_h) < options.tolerance || level.dofs() >= options.max_dofs ||
        level.number >= options.max_levels) {
      return level;
    }
    const std::vector<std::size_t> marked = options.mark(level);  // step 7
    const Mesh finer = level.mesh().refined(marked);              // step 8
    level = solve_level(problem, finer, options, &level);
  }
}

}  // namespace pudwr::core
