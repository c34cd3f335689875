#include "dwr/level/formulation.hpp"

#include <algorithm>

#include "dwr/analysis/upwinding.hpp"

namespace pudwr::detail {

namespace {

/// With a penalty, Newton's tolerance is tightened to this fraction of the regularisation
/// parameter, since even so small a change of the solution alters the constraint's multiplier
/// noticeably.
constexpr double newton_per_parameter = 1e-3;
/// Round-off keeps Newton's method from reaching a tighter tolerance than this.
constexpr double tightest_newton = 1e-14;

}  // namespace

bool has_spurious_pressure_mode(const Equation& equation, const Forest& forest) {
  return forest.cell_count() == 1 &&
         std::ranges::any_of(equation.fields, &FieldLayout::one_degree_lower);
}

Model model_for_digits(const Statement& statement) {
  Model model = completed(statement);
  add_upwind_terms(model);
  return model;
}

Formulation Formulation::with_fitted_data() const {
  Formulation fitted = *this;
  fitted.model.equation.residual = with_fitted_loads(model.equation.residual);
  fitted.has_fitted_data = true;
  return fitted;
}

Formulation Formulation::regularised(const Regularisation& other) const {
  Formulation next = *this;
  next.regularisation = other;
  next.model = other.model_of(next.statement);
  if (!other.stiffnesses.empty()) {
    double& tolerance = next.settings.options.newton_tolerance;
    tolerance =
        std::min(tolerance, std::max(tightest_newton, newton_per_parameter * other.parameter));
  }
  return has_fitted_data ? next.with_fitted_data() : next;
}

CutFormulation Formulation::cut(const Forest& forest, const std::set<CellCut>& cuts) const {
  CutMesh cut = cut_along(*model.mesh, cuts);
  cut.mesh.initial_refinements = 0;
  Formulation next = *this;
  next.statement.mesh = std::make_shared<CoarseMesh>(std::move(cut.mesh));
  next.model = regularisation.model_of(next.statement);
  if (!regularisation.is_on()) add_upwind_terms(next.model);
  next.fitter.forget();
  next.parts.clear();
  for (const auto& [root, low, high] : cut.parts) {
    next.parts.push_back({parts[root].root, parts[root].at(low), parts[root].at(high)});
  }
  return {has_fitted_data ? next.with_fitted_data() : next,
          std::make_shared<Forest>(transferred_to_cut_mesh(forest, next.model.mesh, cut.parts)),
          cut.parts};
}

}  // namespace pudwr::detail
