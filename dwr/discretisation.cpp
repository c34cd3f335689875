#include "dwr/discretisation.hpp"

#include <cmath>

#include "fem/kernel/diagnosis.hpp"
#include "fem/kernel/vector_assembler.hpp"
#include "fem/transfer.hpp"
#include "pudwr/error.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {

Discretisation::Discretisation(const Equation& equation, Goals goals,
                               std::shared_ptr<const Forest> forest, const Quadrature& quadrature,
                               const Discretisation* coarser)
    : equation_(equation),
      goals_(std::move(goals)),
      forest_(std::move(forest)),
      integrator_(forest_, quadrature) {
  const std::vector<Measure>& parts = goals_.lifted_parts();
  if (parts.empty()) return;
  const Space& space = lifting_space_.emplace(forest_, std::vector(parts.size(), hat_component()));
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

Arguments Discretisation::with_lifting(Arguments arguments) const {
  arguments.insert(arguments.end(), known.begin(), known.end());
  if (lifting_space_) arguments.push_back({Role::lifting, &*lifting_space_, lifting_});
  return arguments;
}

Vector Discretisation::functionals(const Space& space, ConstView u) {
  const Phase phase("goals");
  const Arguments arguments = with_lifting({{Role::unknown, &space, u}});
  Vector m;
  for (const Form& form : goals_.functionals()) {
    m.push_back(integrator_.integrate(form, arguments));
    if (!std::isfinite(m.back())) report_non_finite(form, arguments);
  }
  return m;
}

Vector Discretisation::goal_derivative(const Vector& factors, const Approximation& at) {
  const Phase phase("goals");
  const Form form = goals_.tangent(goals_.slopes(factors, at.functionals)).derivative(Role::test);
  const Arguments arguments = with_lifting({{Role::unknown, at.space.get(), at.u}});
  Vector derivative = VectorAssembler(integrator_, form, *at.space).assemble(arguments);
  if (!std::isfinite(sum_of(derivative))) report_non_finite(form, arguments);
  return derivative;
}

void Discretisation::report_non_finite(const Form& form, const Arguments& arguments) {
  const std::string cause =
      find_non_finite(integrator_, form, arguments, equation_.component_names);
  throw ComputationError("in a goal or its derivative, " +
                         (cause.empty() ? "a sum overflows" : cause));
}

}  // namespace pudwr::detail
