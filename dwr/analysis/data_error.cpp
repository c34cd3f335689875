#include "dwr/analysis/data_error.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "dwr/analysis/range_check.hpp"
#include "fem/form/data.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/timing.hpp"

namespace pudwr::detail {
namespace {

/// The quadrature error is measured with a Gauss rule of this many more points per direction.
constexpr int extra_points = 3;
/// The finer rule is applied to this many cells at a time, since its data for all cells would need
/// more memory than the solver.
constexpr std::size_t cells_in_a_slice = 200'000;
/// The safety factor on the difference between the two rules, since the finer one is not exact
/// either.
constexpr double data_safety = 2;
/// The safety factor on the interpolation error of Dirichlet data. It exceeds data_safety because
/// that error is weighted with the adjoint's boundary flux, which is inaccurate.
constexpr double dirichlet_safety = 4;
/// Where a coefficient jumps inside a cell, this fraction of the cell is assumed to have the wrong
/// value.
constexpr double wrong_side_share = 0.25;

/// Round-off is measured by perturbing each unknown randomly, by up to this relative amount. Only a
/// few samples are drawn, so the largest change is multiplied by a safety factor.
constexpr double perturbation = 2 * std::numeric_limits<double>::epsilon();
constexpr int round_off_draws = 2;
constexpr double round_off_safety = 3;
constexpr double noise_safety = 8;

/// A term with cell_size, such as artificial diffusion, vanishes only as the cells shrink, so a
/// higher degree does not reveal its error. That error is estimated as this factor times the change
/// from halving cell_size. Halving removes 50% of a term that is linear in cell_size, and 29% of a
/// square root.
constexpr double cell_size_safety = 4;

Form with_half_the_cell_size(const Form& form) {
  return form.map([](const SymbolicExpression& integrand) {
    return rewrite_deeply(
        integrand, [](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
          return node == symbol(Role::geometry, size_of_cell) ? node / 2 : rebuilt;
        });
  });
}

/// The sides on which Dirichlet condition i applies, because no later condition overrides it.
Measure part_in_force(const std::vector<DirichletCondition>& conditions, std::size_t i) {
  Measure part = conditions[i].part;
  for (const DirichletCondition& later : std::span(conditions).subspan(i + 1)) {
    if (later.component != conditions[i].component || later.part.kind != part.kind) continue;
    std::erase_if(part.members,
                  [&](Index side) { return std::ranges::binary_search(later.part.members, side); });
  }
  return part;
}

bool lies_on(const Measure& point, const Measure& sides, const CoarseMesh& mesh) {
  constexpr double round_off = 1e-12;
  for (const auto& [cell, reference] : locate(mesh, {point.point[0], point.point[1]})) {
    for (int side = 0; side < 4; ++side) {
      const double distance = std::abs((side < 2 ? reference.x : reference.y) - side % 2);
      if (distance < round_off &&
          std::ranges::binary_search(sides.members, side_index(cell, side))) {
        return true;
      }
    }
  }
  return false;
}

/// The change in the Lagrangian if u2 had the exact Dirichlet values. It is the interpolation error
/// of the data, weighted with the adjoint's boundary flux and with the goal's own boundary terms
/// and point values.
Form dirichlet_error(const Equation& equation, const CoarseMesh& mesh, const Form& lagrangian) {
  Form error;
  std::optional<Form> slope;
  for (std::size_t i = 0; i < equation.dirichlet.size(); ++i) {
    const DirichletCondition& given = equation.dirichlet[i];
    // Constant data are interpolated exactly, unless other data conflict with them at a corner.
    const bool is_held =
        given.value.is_constant() &&
        std::ranges::all_of(equation.dirichlet, [&](const DirichletCondition& other) {
          return other.component != given.component || other.value == given.value;
        });
    if (is_held || given.part.kind != Measure::Kind::sides) continue;
    if (!slope) slope = lagrangian.derivative(Role::test);
    const SymbolicExpression gap =
        (given.value.is_constant() ? given.value : data_node(given.value, DataKind::fitted)) -
        symbol(Role::unknown, given.component);
    for (const auto& [measure, integrand] : slope->terms()) {
      const auto factor = [&, &density = integrand](Derivative d) {
        return partial_derivative(density, symbol(Role::test, given.component, d));
      };
      const bool is_inside = measure.kind == Measure::Kind::cells;
      Measure part = part_in_force(equation.dirichlet, i);
      if (measure.kind == Measure::Kind::point && !given.value.is_constant() &&
          lies_on(measure, part, mesh)) {
        error = error + Form(measure, factor(Derivative::none) *
                                          (given.value - symbol(Role::unknown, given.component)));
      }
      if (!is_inside && measure.kind != Measure::Kind::sides) continue;
      std::erase_if(part.members, [&, &members = measure.members](Index side) {
        return !members.empty() &&
               !std::ranges::binary_search(members, is_inside ? side / 4 : side);
      });
      const SymbolicExpression weight =
          is_inside ? factor(Derivative::x) * symbol(Role::geometry, normal_x) +
                          factor(Derivative::y) * symbol(Role::geometry, normal_y)
                    : factor(Derivative::none);
      error = error + Form(part, weight * gap);
    }
  }
  return error;
}

/// The round-off from evaluating the goals as formulas of their functionals.
double round_off_of_formulas(const Goals& goals, const Vector& factors, const Vector& functionals) {
  const Vector slopes = goals.slopes(factors, functionals);
  double size = std::abs(dot_product(factors, goals.values(functionals)));
  for (std::size_t j = 0; j < slopes.size(); ++j) {
    size += round_off_safety * std::abs(slopes[j] * functionals[j]);
  }
  return perturbation * size;
}

void measure_round_off(DiscreteProblem& problem, const Form& lagrangian, const Vector& base,
                       const PrimalAdjointPair& at, SharedErrors& errors) {
  errors.noise_by_cell.resize(base.size());
  double largest = 0;
  for_each_perturbation(at.u, [&](const Vector& u) {
    Vector change = problem.integrator().integrate_by_cell(
        lagrangian, problem.with_known({{Role::unknown, at.space.get(), u},
                                        {Role::adjoint, at.space.get(), at.z}}));
    add_scaled(change, -1, base);
    largest = std::fmax(largest, std::abs(sum_of(change)));
    for (std::size_t cell = 0; cell < base.size(); ++cell) {
      errors.noise_by_cell[cell] = std::fmax(
          errors.noise_by_cell[cell], std::abs(change[cell]) + perturbation * std::abs(base[cell]));
    }
  });
  const double mean = sum_of(errors.noise_by_cell) / static_cast<double>(base.size());
  for (double& noise : errors.noise_by_cell) noise = noise_safety * (noise + mean);
  errors.round_off += round_off_safety * (largest + perturbation * euclidean_norm(base));
}

}  // namespace

void for_each_perturbation(const Vector& u, const std::function<void(const Vector&)>& visit) {
  std::mt19937 random(1);
  for (int draw = 0; draw < round_off_draws; ++draw) {
    Vector moved = u;
    for (double& entry : moved) {
      entry *= 1 + perturbation * (static_cast<double>(random() % 5) - 2) / 2;
    }
    visit(moved);
  }
}

SharedErrors measure_shared_errors(DiscreteProblem& problem, const Formulation& formulation,
                                   const Vector& factors, const PrimalAdjointPair& at,
                                   const DataCheckOptions& options) {
  const std::optional<double> time = options.time;
  const Phase phase("check of the data");
  const int gauss_points = formulation.settings.gauss_points;
  const Goals& goals = problem.goals();
  const Vector slopes = goals.slopes(factors, at.functionals);
  Form lagrangian =
      goals.tangent(slopes) - problem.equation().residual.with(Role::test, Role::adjoint);
  // The time is fixed, since only formulas of the position alone can be searched for narrow
  // features.
  if (time) {
    lagrangian = lagrangian.with(Role::clock, [&](int c) {
      return c == 0 ? SymbolicExpression(*time) : symbol(Role::clock, c);
    });
  }
  const Arguments arguments = problem.with_known(
      {{Role::unknown, at.space.get(), at.u}, {Role::adjoint, at.space.get(), at.z}});
  const Vector base = problem.integrator().integrate_by_cell(lagrangian, arguments);

  SharedErrors errors{
      Vector(base.size()), std::abs(sum_of(base) - dot_product(slopes, at.functionals)), {}};
  errors.round_off += round_off_of_formulas(goals, factors, at.functionals);
  measure_round_off(problem, lagrangian, base, at, errors);

  // Adds weight * |values - base| to the quadrature error of the cells in `compared`, and weight *
  // |values| to the others. If a compared value is not finite, the cell's whole contribution to the
  // Lagrangian counts as error.
  const auto add = [&](const Vector& values, double weight, const std::vector<bool>& compared) {
    for (std::size_t cell = 0; cell < base.size(); ++cell) {
      const double error = std::abs(values[cell] - (compared[cell] ? base[cell] : 0));
      errors.quadrature_by_cell[cell] +=
          weight * (std::isfinite(error) ? std::max(0., error - errors.noise_by_cell[cell])
                    : compared[cell]     ? std::abs(base[cell])
                                         : 0);
    }
  };

  const std::vector<bool> none(base.size(), false);
  const Form fitted = with_data(lagrangian, DataKind::fitted);
  const Form on_boundary =
      dirichlet_error(problem.equation(), problem.forest()->coarse(), lagrangian);
  Quadrature finer_rule = formulation.quadrature(extra_points);
  for (std::size_t first = 0; first < base.size(); first += cells_in_a_slice) {
    finer_rule.only = none;
    std::fill_n(finer_rule.only.begin() + static_cast<std::ptrdiff_t>(first),
                std::min(cells_in_a_slice, base.size() - first), true);
    Integrator finer(problem.forest(), finer_rule);
    add(finer.integrate_by_cell(fitted, arguments), data_safety, finer_rule.only);
    add(finer.integrate_by_cell(on_boundary, arguments), dirichlet_safety, none);
  }
  Integrator& usual = problem.integrator();
  add(usual.integrate_by_cell(with_data(lagrangian, DataKind::doubt), arguments), 1, none);
  // The discrete solution cannot have a kink inside a cell, so a coefficient that jumps there
  // causes far more error than its quadrature alone. This term adds that error.
  add(usual.integrate_by_cell(with_data(lagrangian, DataKind::contrast), arguments),
      wrong_side_share, none);

  if (lagrangian.uses(uses_cell_size)) {
    add(usual.integrate_by_cell(with_half_the_cell_size(lagrangian), arguments), cell_size_safety,
        std::vector(base.size(), true));
  }

  if (!options.is_inside_slab) {
    RangeCheck ranges(lagrangian, *problem.forest(), gauss_points);
    ranges.observe(arguments);
    add(ranges.take_errors().by_cell, 1, none);
  }
  return errors;
}

}  // namespace pudwr::detail
