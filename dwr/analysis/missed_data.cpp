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
  // The derivative has the coefficients without the loads.
  std::vector<Form::Term> terms =
      (is_first_order_enough ? equation.residual.derivative(Role::direction) : equation.residual)
          .terms();
  for (const DirichletCondition& given : equation.dirichlet)
    terms.push_back({given.part, given.value});
  for (const SymbolicExpression& functional : goals.stated_functionals()) {
    if (functional->op != Op::maximum) continue;
    std::ranges::copy(terms_of_maximum(problem, functional), std::back_inserter(terms));
  }
  // The quadrature check bounds the second-order effect of a jump, but not its effect on a choice.
  return cells_with_missed_data(terms, *problem.forest(), gauss_points, makes_choice);
}

}  // namespace pudwr::detail
