#include "dwr/stationary/compatibility.hpp"

#include <cmath>

#include "fem/data/fitter.hpp"
#include "fem/kernel/vector_assembler.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// The data are reported as incompatible only if the multipliers of both spaces agree to this
/// relative tolerance. Otherwise the multipliers are due to discretisation error.
constexpr double steady_multiplier = 0.1;
/// An imbalance below this fraction of the equation's terms is round-off.
constexpr double round_off_in_balance = 1e-9;
/// The imbalance is attributed to quadrature if, with a much finer rule, the residual is at least
/// this fraction of the imbalance.
constexpr double explained_by_quadrature = 0.02;

double multiplier_in(const PrimalAdjointPair& solution, int multiplier) {
  return solution.u[solution.space->global_unknown(multiplier)];
}

/// The size of the terms that cancel in the component's equations. It is measured as the residual
/// of a strongly perturbed u.
double size_of_terms(DiscreteProblem& problem, const Form& equations,
                     const PrimalAdjointPair& solution) {
  Vector perturbed = solution.u;
  for (std::size_t i = 0; i < perturbed.size(); ++i) perturbed[i] *= static_cast<double>(i % 3);
  double size = 0;
  for (const double entry : VectorAssembler(problem.integrator(), equations, *solution.space)
                                .assemble({{Role::unknown, solution.space.get(), perturbed}})) {
    size += std::abs(entry);
  }
  return size;
}

void require_zero_multiplier(DiscreteProblem& problem, const PrimalAdjointPair& base,
                             const PrimalAdjointPair& enriched, int component, int multiplier) {
  const double value = multiplier_in(enriched, multiplier);
  if (std::abs(value - multiplier_in(base, multiplier)) >= steady_multiplier * std::abs(value)) {
    return;
  }
  const Equation& equation = problem.equation();
  const auto tested_with = [&](const SymbolicExpression& test) {
    return equation.residual.with(Role::test, [&](int c) { return c == component ? test : 0; });
  };
  const double excess =
      value * problem.integrator().integrate(Form(equation.supports()[component], 1), {});
  if (std::abs(excess) <=
      round_off_in_balance *
          size_of_terms(problem, tested_with(function_in_role(Role::test)(component)), enriched)) {
    return;
  }
  DataFitter fitter(6);
  Integrator finer(problem.forest(), gauss_quadrature(11, &fitter));
  if (std::abs(finer.integrate(with_data(tested_with(1), DataKind::fitted),
                               {{Role::unknown, enriched.space.get(), enriched.u}})) >=
      explained_by_quadrature * std::abs(excess)) {
    return;
  }
  throw ComputationError(
      "there is no solution in which " + quote(equation.component_names[component]) +
      " has mean zero: the sources and boundary fluxes of its equation do not balance, by " +
      to_text(std::abs(excess), 3) +
      ". If something else fixes its constant, such as an open outlet, drop 'mean zero'. If not, "
      "the data must add up to zero");
}

}  // namespace

void require_compatible_data(DiscreteProblem& problem, const PrimalAdjointPair& base,
                             const PrimalAdjointPair& enriched) {
  const std::vector<FieldLayout>& fields = problem.equation().fields;
  int multiplier = fields.back().first_component + fields.back().component_count;
  for (const FieldLayout& field : fields) {
    for (int i = 0; i < field.component_count && field.mean_zero; ++i) {
      require_zero_multiplier(problem, base, enriched, field.first_component + i, multiplier++);
    }
  }
}

}  // namespace pudwr::detail
