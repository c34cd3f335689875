#include "fem/form/stabilisation.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "fem/form/data.hpp"
#include "fem/form/structure.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"

namespace pudwr::detail {
namespace {

bool is_second_order(const Coupling& coupling) {
  return order_of(coupling.trial.derivative) == 2 || order_of(coupling.test.derivative) == 2;
}

/// The value at one point, for pseudo-random values of the fields and their derivatives, seeded by
/// `draw`.
double sample_value(const SymbolicExpression& formula, unsigned draw, double cell_size) {
  return evaluate(formula, [&](const SymbolicExpression& node) -> std::optional<double> {
    if (node->op != Op::symbol) return std::nullopt;
    if (node.uses(uses_cell_size)) return cell_size;
    std::mt19937_64 random(node->hash + (node.uses(uses_fields) ? draw : 0));
    return 0.25 + static_cast<double>(random() % 1024) / 2048;
  });
}

bool vanishes_with_cells(const SymbolicExpression& coefficient) {
  return coefficient.uses(uses_cell_size) && !(std::abs(sample_value(coefficient, 0, 1e-18)) >
                                               0.1 * std::abs(sample_value(coefficient, 0, 1e-9)));
}

bool has_second_derivative(const SymbolicExpression& node) {
  return std::ranges::any_of(symbols_in(node, Role::unknown),
                             [](Symbol symbol) { return order_of(symbol.derivative) == 2; });
}

bool are_proportional(const SymbolicExpression& a, const SymbolicExpression& b) {
  const auto ratio = [&](unsigned draw) {
    return sample_value(a, draw, 1) / sample_value(b, draw, 1);
  };
  return std::isfinite(ratio(1)) && std::abs(ratio(2) - ratio(1)) <= 1e-9 * std::abs(ratio(1));
}

/// Whether every term with second derivatives has a factor that is a strong residual of the
/// remaining weak form. Such terms vanish for the exact solution.
bool is_consistent(const SymbolicExpression& integrand) {
  const auto is_candidate = [](const SymbolicExpression& node) {
    return (node->op == Op::add || node->op == Op::subtract) && !node.uses(uses_role(Role::test)) &&
           has_second_derivative(node);
  };
  const SymbolicExpression plain = without_data_nodes(integrand);
  const SymbolicExpression weak =
      rewrite_deeply(plain, [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
        return is_candidate(node) ? 0 : rebuilt;
      });
  if (std::ranges::any_of(couplings_of(weak), is_second_order)) return false;
  const auto is_residual = [&](const SymbolicExpression& node) {
    return !is_candidate(node) || std::ranges::any_of(symbols_in(weak, Role::test), [&](Symbol v) {
      return are_proportional(node, strong_residual(weak, v.component));
    });
  };
  return std::ranges::all_of(
      postorder({&plain, 1}, [&](const SymbolicExpression& node) { return !is_candidate(node); }),
      is_residual);
}

}  // namespace

SymbolicExpression strong_residual(const SymbolicExpression& weak, int component) {
  const auto factor_of = [&](Derivative derivative) {
    return partial_derivative(weak, symbol(Role::test, component, derivative));
  };
  return factor_of(Derivative::none) - spatial_derivative(factor_of(Derivative::x), 0) -
         spatial_derivative(factor_of(Derivative::y), 1);
}

void require_weak_form(const Form& residual) {
  const std::vector<Coupling> all = couplings_of(residual);
  if (std::ranges::none_of(all, is_second_order)) return;
  for (const Form::Term& term : residual.terms()) {
    for (const Coupling& strong : couplings_of(term.integrand)) {
      if (!is_second_order(strong)) continue;
      const bool has_weak_form = std::ranges::any_of(all, [&](const Coupling& weak) {
        return weak.test.component == strong.test.component &&
               order_of(weak.test.derivative) == 1 && order_of(weak.trial.derivative) == 1;
      });
      if (has_weak_form &&
          (vanishes_with_cells(strong.coefficient) || is_consistent(term.integrand))) {
        continue;
      }
      throw InputError(
          "second derivatives of fields are taken cell by cell, and serve only to stabilise a weak "
          "form, in terms that vanish with cell_size. Otherwise integrate by parts, so that "
          "-div(grad(u))*v becomes dot(grad(u), grad(v)); for a plate, add a field for the bending "
          "moment or the rotation");
    }
  }
}

}  // namespace pudwr::detail
