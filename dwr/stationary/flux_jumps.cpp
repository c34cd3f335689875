#include "dwr/stationary/flux_jumps.hpp"

#include "fem/kernel/samples.hpp"
#include "mesh/geometry/shared_sides.hpp"

namespace pudwr::detail {
namespace {

/// The normal flux at the Gauss points of a common side of two cells, evaluated from each cell. The
/// normal points out of the first cell.
struct SideFluxes {
  Vector lengths;  // the quadrature weights times the length element
  Vector own;
  Vector other;

  SideFluxes(const Forest& forest, const SharedSide& shared,
             const std::array<CellSamples, 2>& flux) {
    const std::array mine{trace_on_side(flux[0][shared.cell], shared.side),
                          trace_on_side(flux[1][shared.cell], shared.side)};
    const std::array theirs{trace_on_side(flux[0][shared.other], shared.other_side),
                            trace_on_side(flux[1][shared.other], shared.other_side)};
    const QuadratureRule& rule = gauss_rule(static_cast<int>(mine[0].size()));
    Vector places;
    for (const double t : rule.points) places.push_back(std::lerp(shared.from, shared.to, t));
    const DenseMatrix basis =
        lagrange_values(gauss_rule(static_cast<int>(theirs[0].size())).points, places);
    const Leaf& leaf = forest.leaf(shared.cell);
    for (int q = 0; q < basis.rows; ++q) {
      const Point at = point_on_side(shared.side, rule.points[q]);
      const MappedPoint mapped = forest.map(leaf, at);
      const Point normal = forest.normal(leaf, shared.side, at);
      lengths.push_back(rule.weights[q] * length(shared.side < 2 ? mapped.d_eta : mapped.d_xi));
      own.push_back(normal.x * mine[0][q] + normal.y * mine[1][q]);
      other.push_back(0);
      for (int i = 0; i < basis.columns; ++i) {
        other.back() += basis(q, i) * (normal.x * theirs[0][i] + normal.y * theirs[1][i]);
      }
    }
  }
};

}  // namespace

void add_samples(Integrator& integrator, const Measure& cells, const SymbolicExpression& expression,
                 const Arguments& arguments, CellSamples& samples) {
  samples.resize(integrator.forest().cell_count());
  visit_samples(integrator, cells, {expression}, arguments,
                [&](Index cell, int, std::size_t, ConstView values) {
                  samples[cell].resize(values.size());
                  add_scaled(samples[cell], 1, values);
                });
}

std::array<CellSamples, 2> flux_of(Integrator& integrator, const Form& form, int component,
                                   const Arguments& arguments) {
  std::array<CellSamples, 2> flux;
  for (const int d : {0, 1}) {
    add_samples(integrator, {}, 0, arguments, flux[d]);
    for (const auto& [measure, integrand] : form.terms()) {
      if (measure.kind != Measure::Kind::cells) continue;
      add_samples(integrator, measure,
                  partial_derivative(integrand,
                                     symbol(Role::test, component, once_more(Derivative::none, d))),
                  arguments, flux[d]);
    }
  }
  return flux;
}

Vector squared_flux_jumps(const Forest& forest, const std::array<CellSamples, 2>& flux) {
  Vector sums(forest.cell_count());
  for (const SharedSide& shared : shared_sides(forest)) {
    const auto [lengths, own, other] = SideFluxes(forest, shared, flux);
    for (std::size_t q = 0; q < lengths.size(); ++q) {
      for (const Index cell : {shared.cell, shared.other}) {
        sums[cell] += lengths[q] * std::pow(own[q] - other[q], 2);
      }
    }
  }
  return sums;
}

Vector mean_outflows(const Forest& forest, const std::array<CellSamples, 2>& flux,
                     const CellSamples& weight) {
  Vector sums(forest.cell_count());
  for (const SharedSide& shared : shared_sides(forest)) {
    const auto [lengths, own, other] = SideFluxes(forest, shared, flux);
    const Vector weights = trace_on_side(weight[shared.cell], shared.side);
    for (std::size_t q = 0; q < lengths.size(); ++q) {
      const double flow = lengths[q] * weights[q] * (own[q] + other[q]) / 2;
      sums[shared.cell] += flow;
      sums[shared.other] -= flow;
    }
  }
  return sums;
}

}  // namespace pudwr::detail
