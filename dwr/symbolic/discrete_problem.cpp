#include "dwr/symbolic/discrete_problem.hpp"

#include <cmath>

#include "fem/form/functional.hpp"
#include "fem/hp/transfer.hpp"
#include "pudwr/error.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {

DiscreteProblem::DiscreteProblem(const Equation& equation, Goals goals,
                                 const std::shared_ptr<const Forest>& forest,
                                 const Quadrature& quadrature, const DiscreteProblem* coarser)
    : equation_(equation), goals_(std::move(goals)), integrator_(forest, quadrature) {
  if (coarser != nullptr && coarser->frozen_space_) {
    const Space& old = *coarser->frozen_space_;
    frozen_ = transfer(old, coarser->frozen_, frozen_space_.emplace(forest, old.components()));
  }
  // Component i of the lifting is 1 on parts[i], the boundary part of reaction i.
  std::vector<Measure> parts;
  for (const SymbolicExpression& functional : goals_.stated_functionals()) {
    if (functional->op == Op::reaction) {
      parts.push_back(measure_for_data(forest->coarse(), functional->tag));
    }
  }
  if (parts.empty()) return;
  const Space& space = lifting_space_.emplace(forest, std::vector(parts.size(), hat_component()));
  if (coarser != nullptr && coarser->lifting_space_) {
    lifting_ = transfer(*coarser->lifting_space_, coarser->lifting_, space);
    return;
  }
  lifting_.resize(space.size());
  for (int i = 0; i < std::ssize(parts); ++i) {
    space.for_each_slot(
        parts[i], i, [&](Index cell, int slot) { lifting_[space.cell_unknowns(cell)[slot]] = 1; });
  }
}

Arguments DiscreteProblem::with_known(Arguments arguments) const {
  arguments.insert(arguments.end(), known.begin(), known.end());
  if (lifting_space_) arguments.push_back({Role::lifting, &*lifting_space_, lifting_});
  if (frozen_space_) arguments.push_back({Role::frozen, &*frozen_space_, frozen_});
  return arguments;
}

Vector DiscreteProblem::functionals(const Space& space, ConstView u) {
  const Phase phase("goals");
  const Arguments arguments = with_known({{Role::unknown, &space, u}});
  Vector m;
  for (const Form& form : goals_.functionals()) {
    m.push_back(integrator_.integrate(form, arguments));
    require_finite(m.back(), "a goal or its derivative", form, arguments);
  }
  return m;
}

Vector DiscreteProblem::goal_derivative(const Vector& factors, const PrimalAdjointPair& at) {
  const Phase phase("goals");
  const Form form = goals_.tangent(goals_.slopes(factors, at.functionals)).derivative(Role::test);
  const Arguments arguments = with_known({{Role::unknown, at.space.get(), at.u}});
  Vector derivative = std::move(integrator_.prepare({form}, {}, *at.space)(arguments)[0]);
  require_finite(sum_of(derivative), "a goal or its derivative", form, arguments);
  return derivative;
}

void DiscreteProblem::require_finite(double value, const std::string& where, const Form& form,
                                     const Arguments& arguments) {
  if (std::isfinite(value)) return;
  throw ComputationError(
      "in " + where + ", " +
      integrator_.explain_non_finite(form, arguments, equation_.component_names));
}

}  // namespace pudwr::detail
