#include "fem/form/structure.hpp"

#include <algorithm>

#include "fem/form/expansion.hpp"
#include "fem/form/print.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

bool has_test(const SymbolicExpression& node) { return node.uses(uses_role(Role::test)); }

/// Whether a node is linear in the test functions, given that each argument that contains one is.
/// The caller handles summands without a test function.
bool keeps_linearity(const SymbolicExpression& node) {
  switch (node->op) {
    case Op::symbol:
    case Op::add:
    case Op::subtract:
    case Op::negate:
      return true;
    case Op::multiply:
    case Op::chain:
      return has_test(node->arguments[0]) != has_test(node->arguments[1]);
    case Op::divide:
      return !has_test(node->arguments[1]);
    case Op::select:
      return !has_test(node->arguments[0]);
    default:
      return false;
  }
}

std::span<const SymbolicExpression> summands_of(const SymbolicExpression& node) {
  if (node->op == Op::select) return std::span(node->arguments).subspan(1);
  if (node->op == Op::add || node->op == Op::subtract) return node->arguments;
  return {};
}

bool has_symmetric_couplings(const SymbolicExpression& integrand) {
  const std::vector<Coupling> couplings = couplings_of(integrand);
  return std::ranges::all_of(couplings, [&](const Coupling& a) {
    const auto mirror = std::ranges::find_if(couplings, [&](const Coupling& b) {
      return a.test.component == b.trial.component && a.test.derivative == b.trial.derivative &&
             b.test.component == a.trial.component && b.test.derivative == a.trial.derivative;
    });
    return mirror != couplings.end() && expand_alike(a.coefficient, mirror->coefficient);
  });
}

}  // namespace

void require_linear_in_test(const Form& residual, const std::vector<std::string>& component_names) {
  const auto refuse = [&](const SymbolicExpression& part, const std::string& fault) {
    throw InputError("the residual must be linear in the test functions, but " +
                     quote(to_text(part, component_names)) + fault);
  };
  for (const auto& [measure, integrand] : residual.terms()) {
    if (!has_test(integrand)) refuse(integrand, " is not multiplied by one");
    for (const SymbolicExpression& node : postorder(integrand, uses_role(Role::test))) {
      if (!has_test(node)) continue;
      if (!keeps_linearity(node)) refuse(node, " is not");
      for (const SymbolicExpression& summand : summands_of(node)) {
        if (!has_test(summand) && !summand.is(0)) refuse(summand, " is not multiplied by one");
      }
    }
  }
}

std::vector<Coupling> couplings_of(const SymbolicExpression& residual_integrand) {
  std::vector<Coupling> couplings;
  for (const Symbol test : symbols_in(residual_integrand, Role::test)) {
    const SymbolicExpression flux =
        partial_derivative(residual_integrand, SymbolicExpression(test));
    for (const Symbol trial : symbols_in(flux, Role::unknown)) {
      const SymbolicExpression coefficient = partial_derivative(flux, SymbolicExpression(trial));
      if (!coefficient.is(0)) couplings.push_back({test, trial, coefficient});
    }
  }
  return couplings;
}

std::vector<Coupling> couplings_of(const Form& residual) {
  std::vector<Coupling> all;
  for (const Form::Term& term : residual.terms()) {
    const std::vector<Coupling> couplings = couplings_of(term.integrand);
    all.insert(all.end(), couplings.begin(), couplings.end());
  }
  return all;
}

bool is_linear(const Form& residual) {
  // A switch such as if(u > 0, v, 0) has a zero derivative but is not linear.
  for (const Form::Term& term : residual.terms()) {
    for (const SymbolicExpression& node : postorder(term.integrand, uses_role(Role::unknown))) {
      if ((is_condition(node->op) || node->op == Op::table) &&
          node.uses(uses_role(Role::unknown))) {
        return false;
      }
    }
  }
  return !residual.derivative(Role::direction).uses(uses_role(Role::unknown));
}

bool is_symmetric(const Form& residual) {
  return std::ranges::all_of(residual.terms(), [](const Form::Term& term) {
    return has_symmetric_couplings(term.integrand);
  });
}

bool may_have_kinks(const Form& residual) {
  return std::ranges::any_of(residual.terms(), [](const Form::Term& term) {
    return std::ranges::any_of(postorder(term.integrand), [](const SymbolicExpression& node) {
      return node.uses(uses_role(Role::unknown)) &&
             (is_condition(node->op) || node->op == Op::table);
    });
  });
}

}  // namespace pudwr::detail
