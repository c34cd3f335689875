#include "dwr/analysis/regularisation_error.hpp"

#include <cmath>

#include "dwr/analysis/peaks.hpp"
#include "fem/kernel/vector_assembler.hpp"

namespace pudwr::detail {
namespace {

/// The relative step of the central difference with respect to the regularisation parameter. With
/// constraints the step is small, because large changes of the multiplier must cancel between goal
/// and residual. Otherwise it is large, because a formula that is smoothed by averaging (a Steklov
/// mean) has much round-off.
constexpr double step_with_constraints = 1e-5;
constexpr double step_without_constraints = 0.05;
constexpr double regularisation_safety = 3;

Goals goals_of_formulation(const Formulation& formulation) {
  const Model& model = formulation.model;
  Goals goals = stated_goals(model.goals, model.equation, *model.mesh);
  if (formulation.has_fitted_data) fit_data(goals);
  return goals;
}

}  // namespace

LoosenedProblem::LoosenedProblem(const Formulation& level_formulation, const DiscreteProblem& level,
                                 double factor)
    : formulation(level_formulation.regularised(level_formulation.regularisation.times(factor))),
      problem(formulation.model.equation, goals_of_formulation(formulation), level.forest(),
              level_formulation.quadrature()) {}

RegularisationError::RegularisationError(const Formulation& formulation, DiscreteProblem& level,
                                         const PrimalAdjointPair& enriched)
    : slopes_of_goals_(level.goals().list().size()) {
  const double step =
      formulation.statement.constraints.empty() ? step_without_constraints : step_with_constraints;
  const Space& space = *enriched.space;
  std::vector<Form> residuals;
  for (const double sign : {-1., 1.}) {
    LoosenedProblem nearby(formulation, level, 1 + sign * step);
    DiscreteProblem& problem = nearby.problem;
    follow_peaks(problem, enriched, true);
    add_scaled(slopes_of_goals_, sign / (2 * step),
               problem.goals().values(problem.functionals(space, enriched.u)));
    residuals.push_back(problem.equation().residual);
  }
  const Form slope = 1 / (2 * step) * (residuals[1] - residuals[0]);
  slope_of_residual_ = VectorAssembler(level.integrator(), slope, space)
                           .assemble({{Role::unknown, &space, enriched.u}});
}

double RegularisationError::of(const Vector& factors, ConstView z) const {
  return regularisation_safety *
         std::abs(dot_product(factors, slopes_of_goals_) - dot_product(slope_of_residual_, z));
}

}  // namespace pudwr::detail
