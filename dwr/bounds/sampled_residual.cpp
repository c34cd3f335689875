#include "dwr/bounds/sampled_residual.hpp"

#include <map>

#include "dwr/bounds/assumptions.hpp"
#include "fem/form/structure.hpp"
#include "fem/kernel/samples.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// Gauss point counts are rounded up to multiples of this, so that cells share rules.
constexpr int rule_step = 4;
/// How far u may differ from the Dirichlet data at a vertex, relative to the maximum of |u|. A
/// larger difference means that the data jump there.
constexpr double vertex_roundoff = 1e-11;

void accumulate(Vector& sum, ConstView values) {
  sum.resize(values.size());
  add_scaled(sum, 1, values);
}

}  // namespace

ExactRules::ExactRules(DiscreteProblem& problem, const Space& space) : problem_(problem) {
  const Forest& forest = space.forest();
  const std::vector<int> extra = extra_gauss_points(forest, problem.equation(), problem.goals());
  std::map<int, std::vector<bool>> cells_by_points;
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    if (extra[cell] < 0) {
      refuse_guarantee("the data are not smooth near " +
                       to_text(forest.map(forest.leaf(cell), {0.5, 0.5}).position));
    }
    const int points =
        space.components()[0].degree + 2 + (extra[cell] + rule_step - 1) / rule_step * rule_step;
    cells_by_points.try_emplace(points, forest.cell_count()).first->second[cell] = true;
    metrics_.push_back({points + forest.max_extra_degree(cell)});
  }
  for (auto& [points, cells] : cells_by_points) {
    Quadrature quadrature = gauss_quadrature(points);
    quadrature.only = std::move(cells);
    integrators_.emplace_back(space.shared_forest(), quadrature);
  }
  find_metrics();
}

void ExactRules::find_metrics() {
  const Forest& forest = *problem_.forest();
  const Equation& equation = problem_.equation();
  for (const auto& [measure, integrand] : equation.residual.terms()) {
    for (const Coupling& coupling : couplings_of(integrand)) {
      const bool on_sides = measure.kind == Measure::Kind::sides;
      for (Integrator& integrator : integrators_) {
        visit_samples(integrator, measure, {coupling.coefficient}, {},
                      [&](Index cell, int side, std::size_t, ConstView values) {
                        CellMetric& metric = metrics_[cell];
                        if (coupling.test.derivative == Derivative::x) metric.k += values[0];
                        if (coupling.test.derivative == Derivative::none) {
                          (on_sides ? metric.robin[side] : metric.c) += values[0];
                        }
                      });
      }
    }
  }
  for (const DirichletCondition& given : equation.dirichlet) {
    for (const auto [cell, side] : pieces_of(given.part, forest)) {
      metrics_[cell].is_dirichlet[side] = true;
    }
  }
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    CellMetric& metric = metrics_[cell];
    if (!(metric.k > 0)) refuse_guarantee("k must be positive everywhere");
    const std::vector<double>& points = gauss_rule(metric.n).points;
    forest.map_grid(forest.leaf(cell), {points, points}, metric.map);
    for (int side = 0; side < 4; ++side) {
      metric.has_given_flux[side] =
          !metric.is_dirichlet[side] && forest.neighbours(cell, side).empty();
      for (int q = 0; q < metric.n && metric.has_given_flux[side]; ++q) {
        const MappedPoint at = forest.map(forest.leaf(cell), point_on_side(side, points[q]));
        metric.lengths[side].push_back(length(side < 2 ? at.d_eta : at.d_xi));
      }
    }
  }
}

double ExactRules::integrate(const Form& form, const Arguments& arguments) {
  double sum = 0;
  for (Integrator& integrator : integrators_) sum += integrator.integrate(form, arguments);
  return sum;
}

SampledResidual ExactRules::sample(const Form& residual, const Arguments& arguments) {
  SampledResidual samples(metrics_.size());
  for (const auto& [measure, integrand] : residual.terms()) {
    const bool on_sides = measure.kind == Measure::Kind::sides;
    std::vector<SymbolicExpression> factors{partial_derivative(integrand, symbol(Role::test, 0))};
    for (const Derivative d : {Derivative::x, Derivative::y}) {
      if (!on_sides) factors.push_back(partial_derivative(integrand, symbol(Role::test, 0, d)));
    }
    for (Integrator& integrator : integrators_) {
      visit_samples(
          integrator, measure, factors, arguments,
          [&](Index cell, int side, std::size_t i, ConstView values) {
            CellResidual& own = samples[cell];
            accumulate(on_sides ? own.load[side] : i == 0 ? own.source : own.flux[i - 1], values);
          });
    }
  }
  for (std::size_t cell = 0; cell < samples.size(); ++cell) {
    const CellMetric& metric = metrics_[cell];
    auto& [flux, source, load] = samples[cell];
    for (int q = 0; q < metric.n * metric.n; ++q) {
      const Point physical{flux[0][q], flux[1][q]};
      flux[0][q] = cross(physical, metric.map[q].d_eta);
      flux[1][q] = cross(metric.map[q].d_xi, physical);
      source[q] *= metric.area(q);
    }
    for (int side = 0; side < 4; ++side) {
      load[side].resize(metric.lengths[side].size());
      for (std::size_t q = 0; q < load[side].size(); ++q) load[side][q] *= metric.lengths[side][q];
    }
  }
  return samples;
}

// The lifting equals the error in the Dirichlet data on its side, and falls linearly to zero across
// the cell.
ExactRules::Lifting ExactRules::lifting_of(Index cell, int side, const Vector& miss) const {
  const int n = metrics_[cell].n;
  const std::vector<double>& points = gauss_rule(n).points;
  const DenseMatrix derivatives = lagrange_derivatives(points, points);
  Lifting lifting{cell, Vector(n * n), {Vector(n * n), Vector(n * n)}};
  for (int along = 0; along < n; ++along) {
    const double slope = dot_product(ConstView(derivatives.entries).subspan(along * n, n), miss);
    for (int across = 0; across < n; ++across) {
      const int q = side < 2 ? across + n * along : along + n * across;
      const double share = side % 2 == 1 ? points[across] : 1 - points[across];
      lifting.value[q] = share * miss[along];
      lifting.slopes[direction_of_side(side)][q] = share * slope;
      lifting.slopes[1 - direction_of_side(side)][q] = (side % 2 == 1 ? 1 : -1) * miss[along];
    }
  }
  return lifting;
}

void ExactRules::add_lifting(const Arguments& at_u, SampledResidual& primal) {
  // The Dirichlet data minus u, by cell and side. If two conditions cover a side, the later wins.
  std::map<std::pair<Index, int>, Vector> misses;
  for (const DirichletCondition& given : problem_.equation().dirichlet) {
    for (Integrator& integrator : integrators_) {
      visit_samples(integrator, given.part, {given.value - symbol(Role::unknown, 0)}, at_u,
                    [&](Index cell, int side, std::size_t, ConstView values) {
                      misses[{cell, side}].assign(values.begin(), values.end());
                    });
    }
  }
  const double size = max_norm(at_u[0].values);
  for (const auto& [place, miss] : misses) {
    const auto [cell, side] = place;
    const CellMetric& metric = metrics_[cell];
    const DenseMatrix to_ends = lagrange_values(gauss_rule(metric.n).points, std::array{0., 1.});
    for (const int end : {0, 1}) {
      if (std::abs(dot_product(ConstView(to_ends.entries).subspan(end * metric.n, metric.n),
                               miss)) <= vertex_roundoff * (size + max_norm(miss))) {
        continue;
      }
      refuse_guarantee("the Dirichlet data jump at " +
                       to_text(problem_.forest()
                                   ->map(problem_.forest()->leaf(cell), point_on_side(side, end))
                                   .position) +
                       ", so the energy is infinite");
    }
    const Lifting& lifting = liftings_.emplace_back(lifting_of(cell, side, miss));
    for (int q = 0; q < metric.n * metric.n; ++q) {
      const Point across =
          lifting.slopes[0][q] * metric.map[q].d_eta - lifting.slopes[1][q] * metric.map[q].d_xi;
      primal[cell].flux[0][q] +=
          metric.k / metric.area(q) * scalar_product(across, metric.map[q].d_eta);
      primal[cell].flux[1][q] -=
          metric.k / metric.area(q) * scalar_product(across, metric.map[q].d_xi);
      primal[cell].source[q] += metric.c * metric.area(q) * lifting.value[q];
    }
  }
}

double ExactRules::of_lifting(const SampledResidual& residual) const {
  double sum = 0;
  for (const auto& [cell, value, slopes] : liftings_) {
    const CellResidual& own = residual[cell];
    for (int q = 0; q < std::ssize(value); ++q) {
      sum += metrics_[cell].weight(q) * (own.flux[0][q] * slopes[0][q] +
                                         own.flux[1][q] * slopes[1][q] + own.source[q] * value[q]);
    }
  }
  return sum;
}

}  // namespace pudwr::detail
