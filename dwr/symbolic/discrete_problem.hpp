// A problem on one mesh: its equation and goals, with the quadrature that all spaces on that mesh
// share.
#pragma once

#include <optional>

#include "dwr/symbolic/goals.hpp"
#include "fem/kernel/integrator.hpp"

namespace pudwr::detail {

/// A primal and an adjoint solution in one space.
struct PrimalAdjointPair {
  std::shared_ptr<const Space> space;
  Vector u;
  Vector z;
  Vector functionals;  // the values at u of the goals' functionals m_j
  int newton_steps = 0;
};

class DiscreteProblem {
 public:
  /// A reaction (boundary flux) is the residual tested with a lifting, a function that is 1 on the
  /// boundary part. If `coarser` is given, its lifting and frozen functions are reused, so that
  /// both problems have the same functionals.
  DiscreteProblem(const Equation& equation, Goals goals,
                  const std::shared_ptr<const Forest>& forest, const Quadrature& quadrature,
                  const DiscreteProblem* coarser = nullptr);

  const Equation& equation() const { return equation_; }
  const Goals& goals() const { return goals_; }
  Goals& goals() { return goals_; }
  Integrator& integrator() { return integrator_; }
  const std::shared_ptr<const Forest>& forest() const { return integrator_.shared_forest(); }
  /// Stores a fixed coefficient function, which forms read as Role::frozen.
  void freeze(Space space, Vector values) {
    frozen_space_.emplace(std::move(space));
    frozen_ = std::move(values);
  }
  /// Appends the known functions, the lifting and the frozen functions, if any, to the arguments of
  /// a form.
  Arguments with_known(Arguments arguments) const;

  /// The goals' functionals at u. Throws ComputationError if one is not finite.
  Vector functionals(const Space& space, ConstView u);
  /// J'(u)(v) for each basis function v, where J = sum_i factors[i] J_i.
  Vector goal_derivative(const Vector& factors, const PrimalAdjointPair& at);

  /// Throws ComputationError, and names the cause, unless the form's value is finite.
  void require_finite(double value, const std::string& where, const Form& form,
                      const Arguments& arguments);

  /// Further functions that the forms depend on, such as the time.
  Arguments known;

 private:
  const Equation& equation_;
  Goals goals_;
  Integrator integrator_;
  std::optional<Space> lifting_space_;  // Q1, so that both spaces contain the lifting
  Vector lifting_;
  std::optional<Space> frozen_space_;
  Vector frozen_;
};

}  // namespace pudwr::detail
