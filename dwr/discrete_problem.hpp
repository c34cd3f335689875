// A problem on one mesh: the quadrature that everything shares, and the goals under it.
#pragma once

#include "dwr/goals.hpp"
#include "fem/assembly.hpp"

namespace pudwr::detail {

/// A primal and an adjoint solution in one space.
struct Approximation {
  std::shared_ptr<const Space> space;
  Vector u;
  Vector z;
  Vector functionals;  // the goals' m_j at u
  int newton_steps = 0;
};

class DiscreteProblem {
 public:
  DiscreteProblem(const Equation& equation, Goals goals)
      : equation_(equation), goals_(std::move(goals)) {}
  virtual ~DiscreteProblem() = default;

  const Equation& equation() const { return equation_; }
  const Goals& goals() const { return goals_; }
  Goals& goals() { return goals_; }
  virtual Assembly& assembly() = 0;
  /// Adds the functions that the forms hold besides the solutions, if there are any.
  virtual Arguments with_known(Arguments arguments) const { return arguments; }

  /// The goals' functionals at u. Throws ComputationError if one is not finite.
  Vector functionals(const Space& space, ConstView u);
  /// J'(u)(v) for each basis function v, where J is the sum of factor_i J_i.
  Vector goal_derivative(const Vector& factors, const Approximation& at);

  /// Throws ComputationError, and names the cause, unless the form's value is finite.
  void require_finite(double value, const std::string& where, const Form& form,
                      const Arguments& arguments);

 private:
  const Equation& equation_;
  Goals goals_;
};

struct PlainProblem : DiscreteProblem {
  PlainProblem(const Equation& equation, Goals goals, std::shared_ptr<const Forest> forest,
               int gauss_points)
      : DiscreteProblem(equation, std::move(goals)), plain(std::move(forest), gauss_points) {}
  Assembly& assembly() override { return plain; }

  PlainAssembly plain;
};

}  // namespace pudwr::detail
