#include "dwr/compatibility.hpp"

#include <cmath>

#include "fem/assembly/vector_assembler.hpp"
#include "mesh/text.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

double multiplier_in(const Approximation& solution, int multiplier) {
  return solution.u[solution.space->cell_unknowns(0)[solution.space->first_node(multiplier)]];
}

/// The size of the terms that cancel in the component's equations: the residual of a ruffled u.
double size_of_terms(Discretisation& discretisation, const Form& equations,
                     const Approximation& solution) {
  Vector ruffled = solution.u;
  for (std::size_t i = 0; i < ruffled.size(); ++i) ruffled[i] *= static_cast<double>(i % 3);
  double size = 0;
  for (const double entry : VectorAssembler(discretisation.integrator(), equations, *solution.space)
                                .assemble({{Role::unknown, solution.space.get(), ruffled}})) {
    size += std::abs(entry);
  }
  return size;
}

void require_zero_multiplier(Discretisation& discretisation, const Approximation& coarse,
                             const Approximation& enriched, int component, int multiplier) {
  const double value = multiplier_in(enriched, multiplier);
  if (std::abs(value - multiplier_in(coarse, multiplier)) >= 0.1 * std::abs(value)) return;
  const Equation& equation = discretisation.equation();
  const auto tested_with = [&](const Scalar& test) {
    return equation.residual.with(Role::test, [&](int c) { return c == component ? test : 0; });
  };
  const double excess = value * discretisation.integrator().integrate(Form({}, 1), {});
  if (std::abs(excess) <= 1e-9 * size_of_terms(discretisation,
                                               tested_with(function_in_role(Role::test)(component)),
                                               enriched)) {
    return;
  }
  Integrator finer(discretisation.forest(), discretisation.forest()->cell_count() < 2000 ? 32 : 11);
  if (std::abs(finer.integrate(tested_with(1), {{Role::unknown, enriched.space.get(),
                                                 enriched.u}})) >= 0.02 * std::abs(excess)) {
    return;
  }
  throw ComputationError(
      "there is no solution in which " + quote(equation.component_names[component]) +
      " has mean zero: the sources and boundary fluxes of its equation do not balance, by " +
      to_text(std::abs(excess), 3) +
      ". If something else fixes its constant, such as an open outlet, drop 'mean zero'. If not, "
      "the data must add up to zero; "
      "a very narrow source may need a finer first mesh");
}

}  // namespace

void require_compatible_data(Discretisation& discretisation, const Approximation& coarse,
                             const Approximation& enriched) {
  const std::vector<FieldLayout>& fields = discretisation.equation().fields;
  int multiplier = fields.back().first_component + fields.back().component_count;
  for (const FieldLayout& field : fields) {
    for (int i = 0; i < field.component_count && field.mean_zero; ++i) {
      require_zero_multiplier(discretisation, coarse, enriched, field.first_component + i,
                              multiplier++);
    }
  }
}

}  // namespace pudwr::detail
