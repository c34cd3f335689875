#include "dwr/analysis/wall_layers.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "fem/curves/following.hpp"
#include "fem/curves/ridges.hpp"
#include "fem/form/structure.hpp"
#include "fem/form/transport.hpp"
#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

SymbolicExpression larger_of(const SymbolicExpression& a, const SymbolicExpression& b) {
  return apply(Op::select, {apply(Op::less, {a, b}), b, a});
}
SymbolicExpression root_of_positive(const SymbolicExpression& a) {
  return apply(Op::sqrt, {larger_of(a, 0)});
}

/// The coefficients of one component's linearised equation. Index 0 is along the wall's normal, and
/// 1 along its tangent.
struct Terms {
  std::array<SymbolicExpression, 2> diffusion{};
  std::array<SymbolicExpression, 2> flow{};
  std::map<int, SymbolicExpression> reactions;  // by trial component
};

std::map<int, Terms> terms_of(const SymbolicExpression& integrand) {
  const auto along = [](int axis, Derivative derivative) {
    const SymbolicExpression n =
        symbol(Role::geometry, (derivative == Derivative::x) == (axis == 0) ? normal_x : normal_y);
    return axis == 1 && derivative == Derivative::x ? -n : n;
  };
  std::map<int, Terms> all;
  for (const auto& [test, trial, coefficient] : couplings_of(integrand)) {
    Terms& terms = all[test.component];
    const int order = order_of(test.derivative) + order_of(trial.derivative);
    if (order == 0) terms.reactions[trial.component] = coefficient;
    if (test.component != trial.component || order_of(trial.derivative) > 1 ||
        order_of(test.derivative) > 1) {
      continue;
    }
    for (int axis = 0; axis < 2; ++axis) {
      if (order == 2) {
        terms.diffusion[axis] = terms.diffusion[axis] + coefficient * along(axis, test.derivative) *
                                                            along(axis, trial.derivative);
      }
      if (order == 1) {
        terms.flow[axis] = terms.flow[axis] + coefficient * (test.derivative == Derivative::none
                                                                 ? along(axis, trial.derivative)
                                                                 : -along(axis, test.derivative));
      }
    }
  }
  return all;
}

/// The reciprocal width of the thinnest possible layer. `extent` is the length over which the
/// solution varies along the wall. Each rate is a ratio of coefficients within one equation, or a
/// product of two such ratios, so the units of the fields cancel.
SymbolicExpression steepest_decay(const SymbolicExpression& integrand, double extent) {
  std::map<int, Terms> all = terms_of(integrand);
  std::erase_if(all, [](const auto& entry) { return entry.second.diffusion[0].is(0); });
  SymbolicExpression rate = 0;
  for (const auto& [c, terms] : all) {
    const SymbolicExpression& across = terms.diffusion[0];
    const SymbolicExpression inflow = terms.flow[0] / across;
    const SymbolicExpression sweep = terms.flow[1] / (extent * across);
    for (const SymbolicExpression& one :
         {larger_of(inflow, -inflow), root_of_positive(larger_of(sweep, -sweep)),
          root_of_positive(terms.diffusion[1] / across) / extent}) {
      rate = larger_of(rate, one);
    }
    for (const auto& [d, reaction] : terms.reactions) {
      // A negative reaction coefficient causes a wave and no layer. A nonlinear one may turn
      // positive away from the wall, so its absolute value is used.
      const SymbolicExpression square = reaction / across;
      const bool may_turn = reaction.uses(uses_role(Role::unknown));
      if (d == c) {
        rate = larger_of(rate, root_of_positive(may_turn ? larger_of(square, -square) : square));
      }
      if (d <= c || !all.contains(d) || !all.at(d).reactions.contains(c)) continue;
      const SymbolicExpression both =
          reaction / across * (all.at(d).reactions.at(c) / all.at(d).diffusion[0]);
      rate = larger_of(rate, root_of_positive(root_of_positive(larger_of(both, -both))));
    }
  }
  return rate;
}

/// The reciprocal width of the thinnest steep transition in the data, among those that are centred
/// on the side being integrated over.
SymbolicExpression steepest_front(const SymbolicExpression& integrand) {
  SymbolicExpression rate = 0;
  for (const SymbolicExpression& argument : arguments_of_fronts(integrand)) {
    const SymbolicExpression slope =
        spatial_derivative(argument, 0) * symbol(Role::geometry, normal_x) +
        spatial_derivative(argument, 1) * symbol(Role::geometry, normal_y);
    const SymbolicExpression is_on_ridge = apply(Op::less, {argument * argument, 1e-6});
    rate = larger_of(rate, apply(Op::select, {is_on_ridge, larger_of(slope, -slope), 0}));
  }
  return rate;
}

/// Evaluates a layer's decay rate slightly inside the cell, so that round-off does not decide which
/// side of a coefficient's jump is used. A rate with a pole on the cell's side, like 1/r on an
/// axis, indicates no layer and gives 0.
SymbolicExpression just_inside(const SymbolicExpression& formula, const BoundingBox& bounds) {
  const double least = 1e-12 * (length(bounds.low) + length(bounds.high));
  const auto at_depth = [&](double depth) {
    return substitute(formula, Role::geometry, [&](Symbol s) {
      const bool is_place = s.component == position_x || s.component == position_y;
      const SymbolicExpression normal =
          symbol(Role::geometry, s.component == position_x ? normal_x : normal_y);
      return is_place ? SymbolicExpression(s) - depth * normal : SymbolicExpression(s);
    });
  };
  const SymbolicExpression rate = at_depth(least);
  return apply(Op::select, {apply(Op::less, {rate, 1.2 * at_depth(2 * least)}), rate, 0});
}

}  // namespace

Vector layers_across(DiscreteProblem& problem, const Form& residual, const PrimalAdjointPair& at,
                     const std::vector<bool>& walls) {
  const Forest& forest = *problem.forest();
  const CoarseMesh& mesh = forest.coarse();
  const Point extent = mesh.bounds().size();
  const Arguments arguments = problem.with_known({{Role::unknown, at.space.get(), at.u}});
  const bool follows_curves = std::ranges::count(mesh.tags, followed_curves_tag, &Tag::name) > 0;
  Vector layers(walls.size());
  for (const auto& [measure, integrand] :
       terms_by_region(residual.map(without_upwind_terms), static_cast<Index>(mesh.cells.size()))) {
    SymbolicExpression rate =
        just_inside(steepest_decay(integrand, std::min(extent.x, extent.y)), mesh.bounds());
    if (follows_curves) rate = larger_of(rate, steepest_front(integrand));
    for (int side = 0; side < 4; ++side) {
      Measure sides{Measure::Kind::sides};
      for (const Index root : measure.members) {
        if (walls[side_index(root, side)]) sides.members.push_back(side_index(root, side));
      }
      if (sides.members.empty()) continue;
      const Vector sums = problem.integrator().integrate_by_cell({sides, rate}, arguments);
      for (const Index member : sides.members) {
        const MappedPoint middle = mesh.cells[member / 4].map(point_on_side(side, 0.5));
        const double along = length(direction_of_side(side) == 0 ? middle.d_xi : middle.d_eta);
        const double sum = sum_of(ConstView(sums)
                                      .first(forest.first_leaf(member / 4 + 1))
                                      .subspan(forest.first_leaf(member / 4)));
        const double count = sum / along * cross(middle.d_xi, middle.d_eta) / along;
        if (std::isfinite(count)) layers[member] = std::max(layers[member], count);
      }
    }
  }
  return layers;
}

}  // namespace pudwr::detail
