#include "solver/linear/single_precision_frontal.hpp"

#include <cmath>

#include "solver/linear/arnoldi.hpp"
#include "solver/linear/units.hpp"

namespace pudwr::detail {
namespace {

/// The factors are accepted if iterative refinement reduces a random error to this fraction within
/// `most_trial_steps` steps, and each step reduces it by the factor `least_trial_gain` or more.
constexpr double removed_error = 1e-5;
constexpr int most_trial_steps = 4;
constexpr double least_trial_gain = 10;
constexpr double tightest_refinement = 1e-14;

/// Powers of two that equilibrate the diagonal blocks. A Lagrange multiplier has no such block, and
/// takes its scale from the fields that it acts on.
Vector balancing_scales(const DenseMatrix& blocks) {
  Vector scales(blocks.rows);
  for (int pass = 0; pass < blocks.rows; ++pass) {
    for (int f = 0; f < blocks.rows; ++f) {
      double size = std::sqrt(blocks(f, f));
      for (int e = 0; e < blocks.rows && blocks(f, f) == 0; ++e) {
        size = std::max(size, std::sqrt(blocks(e, f)) * std::sqrt(blocks(f, e)) * scales[e]);
      }
      if (scales[f] == 0 && std::isnormal(size)) scales[f] = std::ldexp(1., -std::ilogb(size));
    }
  }
  std::ranges::replace(scales, 0, 1);
  return scales;
}

}  // namespace

void SinglePrecisionFrontal::factorise() {
  scales_ = balancing_scales(blocks());
  factors_.factorise([&](Index cell, float* room) {
    builder_.build(cell, room, scales_);
    return room;
  });
  if (!removes_random_error()) throw Breakdown("the Jacobian needs double precision");
}

// Tightens the caller's tolerance, since callers expect the accuracy of a double-precision direct
// solve even if they ask for less. A linear problem is solved to round-off, as no further Newton
// step would correct it.
double SinglePrecisionFrontal::tightened(double tolerance) const {
  return is_constant_ ? tightest_refinement : std::max(tolerance * tolerance, tightest_refinement);
}

// Tests iterative refinement on A x = 0 from a random x, where the error is known. Small
// corrections alone prove nothing, since round-off in the factors can hide a nearly singular mode.
bool SinglePrecisionFrontal::removes_random_error() const {
  const Units units(matrix_->space(), scales_);
  const Vector zero(matrix_->space().free_count());
  Vector error = random_start(zero.size());
  // Raise the mean of the entries to 0.25, so that the error contains the smoothest modes.
  for (double& entry : error) entry += 0.15;
  scale(error);
  const double first = units.max_norm(error);
  double before = HUGE_VAL;
  for (int step = 0; step < most_trial_steps; ++step) {
    add_scaled(error, 1, substitute(matrix_->residual(zero, error, false), false));
    const double left = units.max_norm(error);
    if (left <= removed_error * first) return true;
    if (!(least_trial_gain * left < std::exchange(before, left))) break;
  }
  return false;
}

void SinglePrecisionFrontal::scale(Vector& x) const {
  const Space& space = matrix_->space();
  for (std::size_t i = 0; i < x.size(); ++i) {
    x[i] *= scales_[space.components()[space.component_of_unknowns()[i]].field];
  }
}

Vector SinglePrecisionFrontal::substitute(ConstView b, bool transpose) const {
  Vector x(b.begin(), b.end());
  scale(x);
  x = factors_.substitute(x, transpose);
  scale(x);
  return x;
}

}  // namespace pudwr::detail
