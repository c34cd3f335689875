#include "dwr/analysis/missed_data.hpp"

#include <algorithm>

#include "dwr/analysis/peaks.hpp"
#include "fem/data/unseen.hpp"

namespace pudwr::detail {

std::vector<Index> cells_with_data_to_resolve(const DiscreteProblem& problem,
                                              const Equation& equation, bool makes_choice,
                                              int gauss_points) {
  const Goals& goals = problem.goals();
  makes_choice = makes_choice || has_maximum(goals);
  const bool is_first_order_enough =
      !makes_choice && !goals.look_at_points() && equation.linear &&
      std::ranges::all_of(goals.functionals(), [](const Form& form) {
        return !form.derivative(Role::test).uses(uses_role(Role::unknown));
      });
  // If first order is enough, the loads need no check, so only the Jacobian's coefficients are
  // searched.
  std::vector<Form::Term> terms =
      (is_first_order_enough ? equation.residual.derivative(Role::direction) : equation.residual)
          .terms();
  for (const DirichletCondition& given : equation.dirichlet) {
    terms.push_back({given.part, given.value});
  }
  for (const SymbolicExpression& functional : goals.stated_functionals()) {
    if (functional->op != Op::maximum) continue;
    std::ranges::copy(terms_of_maximum(problem, functional), std::back_inserter(terms));
  }
  // Jumps in the data are searched for only if `makes_choice`: the quadrature check bounds a jump's
  // second-order effect, but not its effect on the outcome of a condition.
  return cells_with_missed_data(terms, *problem.forest(), gauss_points, makes_choice);
}

}  // namespace pudwr::detail
