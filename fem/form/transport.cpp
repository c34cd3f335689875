#include "fem/form/transport.hpp"

#include <algorithm>
#include <map>

#include "fem/form/data.hpp"
#include "fem/form/stabilisation.hpp"
#include "fem/form/structure.hpp"
#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

/// The constants a and b in the upwind term's weight, 1 / (a |wind| / h + b diffusion / h^2). Here
/// h is the cell's length along the wind in the first part, and its thickness in the second. They
/// are about 2 p and p^4 for the usual degrees p.
constexpr double weight_of_wind = 8;
constexpr double weight_of_diffusion = 1000;

}  // namespace

std::vector<Form::Term> terms_by_region(const Form& residual, Index cell_count) {
  std::vector<std::vector<std::size_t>> held_by(cell_count);
  for (std::size_t i = 0; i < residual.terms().size(); ++i) {
    const Measure& measure = residual.terms()[i].measure;
    if (measure.kind != Measure::Kind::cells) continue;
    for (const Index root : measure.members) held_by[root].push_back(i);
    for (Index root = 0; measure.members.empty() && root < cell_count; ++root) {
      held_by[root].push_back(i);
    }
  }
  std::map<std::vector<std::size_t>, std::vector<Index>> cells_with;
  for (Index root = 0; root < cell_count; ++root) cells_with[held_by[root]].push_back(root);
  std::vector<Form::Term> sums;
  for (const auto& [held, roots] : cells_with) {
    SymbolicExpression sum = 0;
    for (const std::size_t i : held) sum = sum + residual.terms()[i].integrand;
    sums.push_back({{Measure::Kind::cells, roots}, sum});
  }
  return sums;
}

Transport::Transport(const SymbolicExpression& integrand, int component) {
  for (const auto& [test, trial, coefficient] : couplings_of(without_data_nodes(integrand))) {
    if (test.component != component || trial.component != component) continue;
    for (const int d : {0, 1}) {
      const Derivative along = once_more(Derivative::none, d);
      if (trial.derivative == along && test.derivative == Derivative::none) {
        wind[d] = wind[d] + coefficient;
      }
      if (test.derivative == along && trial.derivative == Derivative::none) {
        wind[d] = wind[d] - coefficient;
      }
      if (test.derivative == along && trial.derivative == along) {
        diffusion = diffusion + 0.5 * coefficient;
      }
    }
  }
}

SymbolicExpression upwind_term(const SymbolicExpression& integrand, int component) {
  const Transport transport(integrand, component);
  const auto along_wind = [&](Role role, int c) {
    return transport.wind[0] * symbol(role, c, Derivative::x) +
           transport.wind[1] * symbol(role, c, Derivative::y);
  };
  SymbolicExpression speed = 0;  // the squared wind speed on the reference cell
  SymbolicExpression thinness = 0;
  for (const int d : {0, 1}) {
    speed = speed + along_wind(Role::reference, d) * along_wind(Role::reference, d);
    for (const Derivative by : {Derivative::x, Derivative::y}) {
      thinness = thinness + symbol(Role::reference, d, by) * symbol(Role::reference, d, by);
    }
  }
  // The sign of the diffusion tells whether the whole equation was written with its sign reversed.
  const SymbolicExpression sign =
      apply(Op::select, {apply(Op::less, {transport.diffusion, 0}), -1, 1});
  const SymbolicExpression rate = weight_of_wind * sign * apply(Op::sqrt, {speed + trace_in_norm}) +
                                  weight_of_diffusion * transport.diffusion * thinness;
  return mark_data(strong_residual(without_data_nodes(integrand), component) *
                   (along_wind(Role::test, component) / rate));
}

SymbolicExpression without_upwind_terms(const SymbolicExpression& integrand) {
  return rewrite(integrand, uses_role(Role::reference),
                 [](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
                   const bool is_weight = node->op == Op::divide &&
                                          node->arguments[1].uses(uses_role(Role::reference));
                   return is_weight ? 0 : rebuilt;
                 });
}

}  // namespace pudwr::detail
