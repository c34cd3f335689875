// A point value of the form 0/0 is evaluated as a limit. This check verifies that the numerator
// really vanishes.
#include "dwr/checks/checks.hpp"
#include "fem/form/limit.hpp"
#include "fem/form/print.hpp"
#include "mesh/forest/point_location.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {

void check_quotients(const StationaryInspection& inspection, Findings& findings) {
  // A numerator counts as zero if it is below this fraction of its variation across a coarse cell.
  constexpr double vanished_numerator = 0.02;
  StationaryLevel& level = inspection.level;
  if (!level.record.plan.decides) return;
  const CoarseMesh& mesh = level.grid.forest->coarse();
  for (const SymbolicExpression& functional : level.problem.goals().stated_functionals()) {
    if (functional->op != Op::point_value || functional->arguments[0].uses(uses_region)) continue;
    const Point point{functional->arguments[1]->value, functional->arguments[2]->value};
    const auto value_of = [&](const SymbolicExpression& formula) {
      return level.problem.integrator().integrate(
          {{Measure::Kind::point, {}, {point.x, point.y}}, formula}, level.enriched_arguments());
    };
    const double size = mesh.cells[locate(mesh, point)[0].cell].map.diameter();
    for (const auto& [numerator, change] :
         with_limit_at(functional->arguments[0], point, size).numerators) {
      const double value = value_of(numerator);
      if (std::abs(value) <= vanished_numerator * std::abs(value_of(change))) continue;
      const ComputationError error("in a goal, " +
                                   quote(to_text(numerator, level.equation.component_names)) +
                                   " is divided by zero at " + to_text(point) + ", where it is " +
                                   to_text(value) + " and not zero; the quotient has no limit");
      findings.add({.kind = Finding::Kind::mistake, .error = std::make_exception_ptr(error)});
    }
  }
}

}  // namespace pudwr::detail
