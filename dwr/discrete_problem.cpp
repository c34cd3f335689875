#include "dwr/discrete_problem.hpp"

#include <cmath>

#include "pudwr/error.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {

Vector DiscreteProblem::functionals(const Space& space, ConstView u) {
  const Phase phase("goals");
  const Arguments arguments = with_known({{Role::unknown, &space, u}});
  Vector m;
  for (const Form& form : goals_.functionals()) {
    m.push_back(assembly().integrate(form, arguments));
    require_finite(m.back(), "a goal or its derivative", form, arguments);
  }
  return m;
}

Vector DiscreteProblem::goal_derivative(const Vector& factors, const Approximation& at) {
  const Phase phase("goals");
  const Form form = goals_.tangent(goals_.slopes(factors, at.functionals)).derivative(Role::test);
  const Arguments arguments = with_known({{Role::unknown, at.space.get(), at.u}});
  Vector derivative = std::move(assembly().prepare({form}, {}, *at.space)(arguments)[0]);
  require_finite(sum_of(derivative), "a goal or its derivative", form, arguments);
  return derivative;
}

void DiscreteProblem::require_finite(double value, const std::string& where, const Form& form,
                                     const Arguments& arguments) {
  if (std::isfinite(value)) return;
  throw ComputationError("in " + where + ", " +
                         assembly().explain_non_finite(form, arguments, equation_.component_names));
}

}  // namespace pudwr::detail
