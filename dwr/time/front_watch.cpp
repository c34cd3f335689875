#include "dwr/time/front_watch.hpp"

#include <algorithm>
#include <cmath>

#include "fem/form/structure.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/restriction.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// In any one cell, the L2 norm of the solution's poorly resolved part may be at most this fraction
/// of the L2 norm of u - mean(u) over the domain. An ignition spot that is smeared over a large
/// cell exceeds this limit.
constexpr double share_of_deviation = 0.1;
/// A cell counts as wider than a front if the reaction amplifies the poorly resolved part of the
/// field at least this many times as fast as diffusion damps it.
constexpr double strong_growth = 0.2;
/// In a cell that is wider than a front, the solution's poorly resolved part may be at most this
/// fraction of the field's range.
constexpr double share_of_range = 0.01;
/// A field's range counts as at least this fraction of its size, so that round-off is not taken for
/// a front.
constexpr double least_range = 1e-6;

enum Integral : int {
  of_one,
  of_value,
  of_square,
  of_rest,
  of_growth,
  of_diffusion,
  integral_count
};

/// Whether a coefficient depends on the fields' values, but not on their gradients or rates. This
/// excludes convection, since conservative transport keeps a front in the right place on any mesh.
bool is_of_values(const SymbolicExpression& coefficient, int component_count) {
  const std::vector<Symbol> fields = symbols_in(coefficient, Role::unknown);
  return !fields.empty() && std::ranges::all_of(fields, [&](Symbol s) {
    return s.derivative == Derivative::none && s.component < component_count;
  });
}

/// Returns one form for each `Integral` of component c, or none unless the component has both
/// diffusion and a nonlinear reaction. The forms read the poorly resolved part of the solution from
/// Role::direction.
std::vector<Form> forms_for(const Form& residual, int c, int component_count) {
  const SymbolicExpression value = symbol(Role::unknown, c);
  const SymbolicExpression rest = symbol(Role::direction, c);
  std::vector<Form> forms{{{}, 1}, {{}, value}, {{}, value * value}, {{}, rest * rest}, {}, {}};
  for (const auto& [measure, integrand] : residual.terms()) {
    if (measure.kind != Measure::Kind::cells) continue;
    for (const auto& [test, trial, coefficient] : couplings_of(integrand)) {
      const int order = order_of(test.derivative);
      if (test.component != c || trial.component != c || order != order_of(trial.derivative)) {
        continue;
      }
      if (order == 0 && is_of_values(coefficient, component_count)) {
        const SymbolicExpression growth =
            apply(Op::select, {apply(Op::less, {coefficient, 0}), -coefficient, 0});
        forms[of_growth] = forms[of_growth] + Form(measure, growth * rest * rest);
      }
      if (order == 1) {
        const SymbolicExpression energy = coefficient *
                                          symbol(Role::direction, c, test.derivative) *
                                          symbol(Role::direction, c, trial.derivative);
        forms[of_diffusion] =
            forms[of_diffusion] +
            Form(measure, substitute(energy, Role::unknown, [&](Symbol s) {
                   return s.component < component_count ? SymbolicExpression(s) : 0;
                 }));
      }
    }
  }
  if (forms[of_growth].terms().empty() || forms[of_diffusion].terms().empty()) forms.clear();
  return forms;
}

}  // namespace

FrontWatch::FrontWatch(TimedProblem& timed, const Space& space) : timed_(timed), space_(space) {
  std::vector<Form> forms;
  for (int c = 0; c < space.component_count(); ++c) {
    const std::vector<Form> own = forms_for(timed.equation().residual, c, space.component_count());
    if (own.empty() || space.components()[c].degree < 2) continue;
    watched_.push_back(c);
    forms.insert(forms.end(), own.begin(), own.end());
  }
  if (watched_.empty()) return;
  lower_ = std::make_unique<Space>(one_degree_lower(space));
  integrate_ = timed.integrator().prepare({}, forms, space);
}

Vector FrontWatch::tail_of(const Vector& u) const {
  Vector tail = u;
  add_scaled(tail, -1, transfer(*lower_, transfer(space_, u, *lower_), space_));
  return tail;
}

std::vector<Vector> FrontWatch::integrals(const Step& step, const Vector& u,
                                          const Vector& rest) const {
  const Phase phase("check of the data");
  timed_.set_clock(step, {1, 0, {}, {}, 0});
  return integrate_(
      timed_.with_known({{Role::unknown, &space_, u}, {Role::direction, &space_, rest}}));
}

void FrontWatch::note(const Step& step, const Vector& u, Spreads& spreads) const {
  if (watched_.empty()) return;
  spreads.resize(watched_.size());
  const std::vector<Vector> all = integrals(step, u, u);
  for (std::size_t w = 0; w < watched_.size(); ++w) {
    Spread& spread = spreads[w];
    for (std::size_t i = 0; i < u.size(); ++i) {
      if (space_.component_of_unknowns()[i] != watched_[w]) continue;
      spread = {std::min(spread.low, u[i]), std::max(spread.high, u[i]), spread.square};
    }
    const auto total = [&](Integral which) { return sum_of(all[w * integral_count + which]); };
    spread.square =
        std::max({spread.square, least_range * least_range * total(of_square),
                  total(of_square) - total(of_value) * total(of_value) / total(of_one)});
  }
}

Vector FrontWatch::defects(const Step& step, const Vector& u, const Vector& rest,
                           const Spreads& spreads, double least_width) const {
  const std::vector<Vector> all = integrals(step, u, rest);
  Vector defects(space_.forest().cell_count());
  for (std::size_t w = 0; w < spreads.size(); ++w) {
    const auto [low, high, square] = spreads[w];
    const double range = std::max(high - low, least_range * std::abs(high));
    for (std::size_t cell = 0; cell < defects.size() && square > 0; ++cell) {
      const auto here = [&](Integral which) { return all[w * integral_count + which][cell]; };
      if (!(here(of_rest) > 0)) continue;
      const double width =
          std::max(least_width,
                   std::fmin(1, here(of_growth) / std::abs(strong_growth * here(of_diffusion))));
      defects[cell] =
          std::max({defects[cell], std::sqrt(here(of_rest) / square) / share_of_deviation,
                    width * std::sqrt(here(of_rest) / here(of_one)) / range / share_of_range});
    }
  }
  return defects;
}

Vector FrontWatch::unresolved_cells(const Slab& slab, const Spreads& spreads) const {
  if (spreads.empty()) return {};
  const Vector& u = slab.u2.at_nodes.back();
  Vector found = defects(slab.step, u, tail_of(u), spreads);
  for (double& defect : found) defect = defect > 1 ? defect : 0;
  return max_norm(found) > 0 ? found : Vector();
}

}  // namespace pudwr::detail
