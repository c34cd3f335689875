#include "dwr/analysis/upwinding.hpp"

#include "fem/form/transport.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

/// Below these Peclet numbers, based on the domain's size, the unstabilised Galerkin method is
/// faster. The stationary limit is higher because stationary layers stay in place, so anisotropic
/// cells can resolve them.
constexpr double stationary_peclet_limit = 3e5;
constexpr double transient_peclet_limit = 1e4;

/// Upwinding needs the whole strong residual. So it is ruled out by a point load, which has no
/// strong form, and by a time derivative of a nonlinear quantity, which is kept outside the
/// residual.
bool allows_upwinding(const Model& model) {
  const Form& residual = model.equation.residual;
  const auto has_strong_form = [](const Form::Term& term) {
    const auto is_second_order = [](Symbol symbol) { return order_of(symbol.derivative) == 2; };
    return term.measure.kind != Measure::Kind::point &&
           std::ranges::none_of(symbols_in(term.integrand, Role::unknown), is_second_order);
  };
  return !model.equation.eigenproblem && !model.equation.symmetric &&
         model.stored.terms().empty() && !residual.uses(uses_cell_size) &&
         std::ranges::all_of(residual.terms(), has_strong_form);
}

bool convection_dominates(const Transport& transport, const Measure& cells, const Model& model) {
  const double extent = length(model.mesh->bounds().size());
  const double limit = model.interval ? transient_peclet_limit : stationary_peclet_limit;
  const auto [start, end] = model.interval.value_or(std::array{0., 0.});
  return std::ranges::any_of(cells.members, [&, time = std::lerp(start, end, 0.4)](Index root) {
    const Point point = model.mesh->cells[root].map({0.4, 0.3}).position;
    const auto value = [&](const SymbolicExpression& formula) {
      const auto at_that_time = [&](Symbol) { return SymbolicExpression(time); };
      return evaluate_at(substitute(formula, Role::clock, at_that_time), point.x, point.y);
    };
    return std::hypot(value(transport.wind[0]), value(transport.wind[1])) * extent >
           limit * std::abs(value(transport.diffusion));
  });
}

}  // namespace

void add_upwind_terms(Model& model) {
  if (!allows_upwinding(model)) return;
  Equation& equation = model.equation;
  Form terms;
  for (const auto& [cells, integrand] :
       terms_by_region(equation.residual, static_cast<Index>(model.mesh->cells.size()))) {
    for (int c = 0; c < std::ssize(equation.component_names); ++c) {
      const Transport transport(integrand, c);
      if (!transport.has_wind() ||
          transport.uses(~(uses_role(Role::geometry) | uses_role(Role::clock))) ||
          !convection_dominates(transport, cells, model)) {
        continue;
      }
      try {
        const bool is_everywhere = cells.members.size() == model.mesh->cells.size();
        terms = terms + Form(is_everywhere ? Measure{} : cells, upwind_term(integrand, c));
      } catch (const InputError&) {
        return;  // the data are C++ functions, which have no derivative
      }
    }
  }
  equation.residual = equation.residual + terms;
}

}  // namespace pudwr::detail
