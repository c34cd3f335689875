#include "solver/eigen/growth.hpp"

#include <algorithm>
#include <cmath>

#include "mesh/platform/blas_threads.hpp"
#include "solver/linear/arnoldi.hpp"
#include "solver/linear/frontal.hpp"
#include "solver/linear/linear_solver.hpp"

namespace pudwr::detail {
namespace {

using Rate = std::complex<double>;

/// With a shift of this many times `first_shift`, the matrix A + shift M is dominated by the mass
/// matrix and the constraints.
constexpr double overwhelming_shift = 1e12;
/// The upper bound on a symmetric problem's growth rate is at most this factor too large.
constexpr double bound_of_rate = 1.2;
constexpr int shift_count = 4;
constexpr double between_shifts = 16;
constexpr int arnoldi_steps = 36;
/// A Ritz value is accepted if its residual is below this fraction of its distance from the disc of
/// stable values.
constexpr double accepted_residual = 0.25;
/// A growth rate lambda is ignored if |lambda - shift| / shift exceeds this, since it may be an
/// infinite eigenvalue that round-off has perturbed.
constexpr double farthest_from_shift = 1e4;

/// A + shift M, or its symmetric part.
CellMatrices shifted(const CellMatrices& a, const CellMatrices& m, double shift,
                     bool is_symmetrised) {
  CellMatrices sum(a.space());
  for (Index cell = 0; cell < a.space().forest().cell_count(); ++cell) {
    const int n = a.space().layout(cell).size();
    const auto entry = [&](int k) { return a.of(cell)[k] + shift * m.of(cell)[k]; };
    for (int k = 0; k < n * n; ++k) {
      sum.of(cell)[k] = is_symmetrised ? (entry(k) + entry(k % n * n + k / n)) / 2 : entry(k);
    }
  }
  return sum;
}

bool has_symmetric_cells(const CellMatrices& matrix) {
  constexpr double round_off = 1e-11;
  for (Index cell = 0; cell < matrix.space().forest().cell_count(); ++cell) {
    const int n = matrix.space().layout(cell).size();
    const ConstView entries = matrix.of(cell);
    for (int k = 0; k < n * n; ++k) {
      const double mirrored = entries[k % n * n + k / n];
      const double size = std::abs(mirrored) +
                          std::sqrt(std::abs(entries[k / n * (n + 1)] * entries[k % n * (n + 1)]));
      if (std::abs(entries[k] - mirrored) > round_off * size) return false;
    }
  }
  return true;
}

/// The growth rates that Arnoldi's method finds near `shift`. The eigenvalues of
/// shift (A + shift M)^-1 M are mu = shift / (shift - lambda). The stable ones lie in the disc
/// |2 mu - 1| <= 1, and Arnoldi's method finds those outside it first.
std::vector<Rate> rates_around(const CellMatrices& a, const CellMatrices& m, double shift,
                               int steps, const std::shared_ptr<const EliminationTree>& tree) {
  Frontal<double> factors(tree, false);
  factors.factorise(shifted(a, m, shift, false).cells());
  const Vector zero(a.space().free_count());
  const auto apply = [&](const Vector& x) {
    Vector y = factors.substitute(m.residual(zero, x, false), false);
    y.resize(zero.size());
    for (double& entry : y) entry *= -shift;
    return y;
  };
  // Applying the operator twice makes the start vector satisfy the algebraic constraints, such as
  // incompressibility.
  Arnoldi<double> arnoldi(apply, apply(apply(random_start(zero.size()))));
  while (arnoldi.size() < steps && !arnoldi.is_exhausted()) arnoldi.step();
  std::vector<Rate> rates;
  for (const RitzPair<Complex>& pair : arnoldi.ritz_pairs()) {
    const double outside = std::abs(pair.value - 0.5) - 0.5;
    if (pair.residual < accepted_residual * outside &&
        farthest_from_shift * std::abs(pair.value) > 1) {
      rates.push_back(shift * (1. - 1. / pair.value));
    }
  }
  return rates;
}

}  // namespace

std::vector<std::complex<double>> growing_rates(const CellMatrices& a, const CellMatrices& m,
                                                double slowest, double first_shift) {
  if (a.space().free_count() == 0) return {};
  const SerialBlas serial;
  const auto tree = plan_elimination(a.space());
  Frontal<double> symmetric_part(tree, false);
  const auto inertia_at = [&](double shift) {
    try {
      return symmetric_part.factorise_and_count(shifted(a, m, shift, true).cells());
    } catch (const Breakdown&) {
      return -1;
    }
  };
  // If the symmetric part of A + shift M has the same inertia as for a huge shift, no mode's growth
  // rate exceeds that shift.
  double high = overwhelming_shift * first_shift;
  const int settled = inertia_at(high);
  if (settled >= 0 && inertia_at(slowest) == settled) return {};
  if (settled >= 0 && has_symmetric_cells(a) && has_symmetric_cells(m)) {
    for (double low = slowest; high > bound_of_rate * low;) {
      const double middle = std::sqrt(low * high);
      (inertia_at(middle) == settled ? high : low) = middle;
    }
    return {high};
  }
  std::vector<Rate> rates;
  for (int k = 0; k < shift_count; ++k) {
    const double shift = first_shift * std::pow(between_shifts, k);
    try {
      std::vector<Rate> seen = rates_around(a, m, shift, arnoldi_steps, tree);
      std::erase_if(seen, [&](Rate rate) { return rate.real() <= slowest; });
      // A rate far above the bound from the symmetric part's inertia can only be an infinite
      // eigenvalue that round-off has perturbed.
      std::erase_if(
          seen, [&](Rate rate) { return settled >= 0 && inertia_at(rate.real() / 2) == settled; });
      if (seen.empty()) continue;
      // Undamped waves cause spurious Ritz values, which move as the iteration goes on. So a rate
      // is kept only if twice as many Arnoldi steps confirm it.
      for (const Rate rate : rates_around(a, m, shift, 2 * arnoldi_steps, tree)) {
        const auto is_near = [&](Rate other) { return 2 * std::abs(other - rate) < rate.real(); };
        if (std::ranges::any_of(seen, is_near)) rates.push_back(rate);
      }
    } catch (const Breakdown&) {  // this shift may be an eigenvalue; the other shifts will find it
    }
  }
  return rates;
}

}  // namespace pudwr::detail
