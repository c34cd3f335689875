// A problem on one mesh: the quadrature that everything shares, and the goals under it.
#pragma once

#include "dwr/goals.hpp"
#include "fem/kernel/integrator.hpp"

namespace pudwr::detail {

/// A primal and an adjoint solution in one space.
struct Approximation {
  std::shared_ptr<const Space> space;
  Vector u;
  Vector z;
  Vector functionals;  // the goals' m_j at u
  int newton_steps = 0;
  Vector scales{};  // of the fields
  bool is_unstable = false;
};

class Discretisation {
 public:
  /// With `coarser`, reactions keep its lifting, so that they are the same functionals.
  Discretisation(const Equation& equation, Goals goals, std::shared_ptr<const Forest> forest,
                 const Quadrature& quadrature, const Discretisation* coarser = nullptr);

  const Equation& equation() const { return equation_; }
  const Goals& goals() const { return goals_; }
  Goals& goals() { return goals_; }
  const std::shared_ptr<const Forest>& forest() const { return forest_; }
  Integrator& integrator() { return integrator_; }

  /// Functions that the forms hold besides the unknown, such as the time.
  Arguments known;

  /// The arguments, the known ones, and the lifting that reactions need.
  Arguments with_lifting(Arguments arguments) const;

  /// The goals' functionals at u. Throws ComputationError if one is not finite.
  Vector functionals(const Space& space, ConstView u);
  /// J'(u)(v) for each basis function v, where J is the sum of factor_i J_i.
  Vector goal_derivative(const Vector& factors, const Approximation& at);

 private:
  [[noreturn]] void report_non_finite(const Form& form, const Arguments& arguments);

  const Equation& equation_;
  Goals goals_;
  std::shared_ptr<const Forest> forest_;
  Integrator integrator_;
  std::optional<Space> lifting_space_;  // Q1, so that both spaces hold the same lifting
  Vector lifting_;
};

}  // namespace pudwr::detail
