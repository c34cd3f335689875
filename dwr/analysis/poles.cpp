#include "dwr/analysis/poles.hpp"

#include <algorithm>
#include <cmath>

#include "fem/form/derivative.hpp"
#include "fem/form/traversal.hpp"
#include "fem/hp/tables.hpp"
#include "fem/kernel/point_evaluation.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// A zero of a denominator is a pole if the integrand beside it is this many times as large as at
/// the ends of a segment through it. This excludes removable singularities like sin(u)/u.
constexpr double height_of_pole = 1000;
constexpr int halvings_to_pole = 50;
/// At most this many cells are examined for each denominator.
constexpr int most_suspects = 8;
/// with_poles_fenced() keeps a denominator's magnitude above this fraction of its mean.
constexpr double fence = 1e-3;

std::vector<SymbolicExpression> denominators_in(const SymbolicExpression& integrand) {
  std::vector<SymbolicExpression> found;
  for (const SymbolicExpression& node : postorder(integrand, uses_role(Role::unknown))) {
    const bool is_negative_power = node->op == Op::power && node->arguments[1].is_constant() &&
                                   node->arguments[1]->value < 0 &&
                                   std::fmod(node->arguments[1]->value, 1) == 0;
    if (node->op != Op::divide && !is_negative_power) continue;
    const SymbolicExpression& below = node->arguments[is_negative_power ? 0 : 1];
    if (!below.uses(uses_role(Role::unknown))) continue;
    // The base of a power is examined instead of the power, since an even power would hide the
    // change of sign.
    const SymbolicExpression& base = below->op == Op::power ? below->arguments[0] : below;
    if (std::ranges::count(found, base) == 0) found.push_back(base);
  }
  return found;
}

}  // namespace

PoleWatch::PoleWatch(const Form& residual, const Forest& forest, int gauss_points)
    : forest_(forest) {
  const Quadrature closed{[&](int extra) {
    return QuadratureRule{gauss_lobatto_points(gauss_points + extra), {}};
  }};
  const auto is_second = [](Symbol symbol) { return order_of(symbol.derivative) > 1; };
  for (const auto& [measure, integrand] : residual.terms()) {
    const std::vector<SymbolicExpression> denominators = denominators_in(integrand);
    if (denominators.empty()) continue;
    std::vector<SymbolicExpression> factors;
    for (const Symbol test : symbols_in(integrand, Role::test)) {
      // Pointwise evaluation has no second derivatives, so they are set to zero.
      factors.push_back(
          substitute(partial_derivative(integrand, SymbolicExpression(test)), Role::unknown,
                     [&](Symbol s) { return is_second(s) ? 0 : SymbolicExpression(s); }));
    }
    for (Patch& made : make_patches(forest, measure, closed)) {
      Patch& patch = patches_.emplace_back(std::move(made));
      for (const SymbolicExpression& below : denominators) {
        if (std::ranges::any_of(symbols_in(below, Role::unknown), is_second)) continue;
        Part& part =
            parts_.emplace_back(Part{below, {}, Kernel(patch, std::array{patch.pull_back(below)})});
        std::ranges::copy_if(factors, std::back_inserter(part.factors),
                             [&](const SymbolicExpression& factor) {
                               return std::ranges::count(postorder(factor), below) > 0;
                             });
      }
    }
  }
}

// Bisects for the denominator's zero, and tests whether the integrand blows up there. The
// denominator is negative at ends[0] and positive at ends[1].
bool PoleWatch::is_unbounded(const Part& part, const Arguments& arguments, Index cell,
                             std::array<Point, 2> ends) const {
  const Patch::Shape& shape = part.kernel.patch().shape();
  const auto value_at = [&](Point at, const SymbolicExpression& formula) {
    const Point normal = shape.kind == Measure::Kind::sides
                             ? forest_.normal(forest_.leaf(cell), shape.part, at)
                             : Point{};
    return QuadraturePoint{&forest_, cell, at, 1, normal}.value_of(formula, arguments);
  };
  const auto size_at = [&](std::array<Point, 2> places) {
    double size = 0;
    for (const SymbolicExpression& factor : part.factors) {
      for (const Point at : places) size = std::fmax(size, std::abs(value_at(at, factor)));
    }
    return size;
  };
  std::array<Point, 2> near = ends;
  for (int halving = 0; halving < halvings_to_pole; ++halving) {
    const Point middle = 0.5 * (near[0] + near[1]);
    const double value = value_at(middle, part.denominator);
    if (value == 0) break;
    near[value > 0 ? 1 : 0] = middle;
  }
  return size_at(near) > height_of_pole * size_at(ends);
}

std::vector<Index> PoleWatch::crossings(const Arguments& arguments) const {
  std::vector<Index> cells;
  for (const Part& part : parts_) {
    const Patch& patch = part.kernel.patch();
    std::vector<std::optional<std::array<Point, 2>>> ways(patch.cells().size());
    part.kernel.run(arguments, Schedule::independent, 0, [&](const Batch& batch) {
      const std::array<std::vector<double>, 2>& grid = patch.groups()[batch.group].points;
      const auto place_of = [&](const Lanes* value) {
        const std::size_t q = value - batch.output(0);
        return Point{grid[0][q % grid[0].size()], grid[1][q / grid[0].size()]};
      };
      for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
        const auto [low, high] =
            std::ranges::minmax_element(batch.output(0), batch.output(0) + batch.points, {},
                                        [&](const Lanes& all) { return all.v[lane]; });
        if (low->v[lane] < 0 && high->v[lane] > 0) {
          ways[batch.first + lane] = {place_of(low), place_of(high)};
        }
      }
    });
    int suspects = 0;
    for (std::size_t i = 0; i < ways.size() && suspects < most_suspects; ++i) {
      const std::optional<std::array<Point, 2>>& way = ways[i];
      suspects += way ? 1 : 0;
      if (way && is_unbounded(part, arguments, patch.cells()[i], *way)) {
        cells.push_back(patch.cells()[i]);
      }
    }
  }
  return cells;
}

Form with_poles_fenced(const Form& residual, Integrator& integrator, const Arguments& start) {
  Form fenced;
  for (const auto& [measure, integrand] : residual.terms()) {
    ExpressionMap<double> means;
    for (const SymbolicExpression& below : denominators_in(integrand)) {
      const double mean =
          integrator.integrate({measure, below}, start) / integrator.integrate({measure, 1}, {});
      if (std::isnormal(mean)) means[below] = mean;
    }
    const auto fence_in = [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
      if (!means.contains(node)) return rebuilt;
      const double mean = means.at(node);
      return apply(Op::select, {apply(Op::less, {rebuilt / mean, fence}), fence * mean, rebuilt});
    };
    fenced = fenced + Form(measure, rewrite(integrand, uses_role(Role::unknown), fence_in));
  }
  return fenced;
}

std::string pole_in(const Forest& forest, Index cell) {
  return "near " + to_text(forest.map(forest.leaf(cell), {0.5, 0.5}).position) +
         " the solution runs through a pole of the equation, where a denominator is zero. If an "
         "undershoot has led there, guard the formula, as in u/(K + abs(u))";
}

}  // namespace pudwr::detail
