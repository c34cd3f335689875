// A user's problem on one mesh: with the tuned assembly, and with goals that may hold reactions.
#pragma once

#include <optional>

#include "dwr/discrete_problem.hpp"
#include "fem/kernel/integrator.hpp"

namespace pudwr::detail {

/// The form of reaction number i holds component i of Role::lifting. A maximum has none yet.
Goals stated_goals(std::vector<Goal> goals, const Equation& equation, const CoarseMesh& mesh);
/// Has rough data in them integrated exactly. A reaction stays as its residual is.
void fit_data(Goals& goals);

class TunedProblem : public DiscreteProblem {
 public:
  /// With `coarser`, reactions keep its lifting, so that they are the same functionals.
  TunedProblem(const Equation& equation, Goals goals, const std::shared_ptr<const Forest>& forest,
               const Quadrature& quadrature, const TunedProblem* coarser = nullptr);

  Integrator& integrator() { return integrator_; }
  Assembly& assembly() override { return integrator_; }
  const std::shared_ptr<const Forest>& forest() const { return integrator_.shared_forest(); }
  Arguments with_known(Arguments arguments) const override;

  /// Functions that the forms hold besides the unknown and the lifting, such as the time.
  Arguments known;

 private:
  Integrator integrator_;
  std::optional<Space> lifting_space_;  // Q1, so that both spaces hold the same lifting
  Vector lifting_;
};

}  // namespace pudwr::detail
