#include "solver/linear/rounded_frontal.hpp"

#include <cmath>
#include <random>

#include "solver/linear/linear_solver.hpp"
#include "solver/linear/units.hpp"

namespace pudwr::detail {
namespace {

/// A random error must shrink to this share of itself, in so many steps that each gain this much.
constexpr double removed_error = 1e-5;
constexpr int most_trial_steps = 4;
constexpr double least_trial_gain = 10;

/// Powers of two. A multiplier takes its scale from the fields that it acts on.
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

bool RoundedFrontal::factorise(const DenseMatrix& blocks) {
  scales_ = balancing_scales(blocks);
  try {
    frontal_.factorise([&](Index cell, float* room) {
      builder_.build(cell, room, scales_);
      return room;
    });
  } catch (const Breakdown&) {
    return false;
  }
  return removes_every_error();
}

// Rounding can stiffen a nearly singular mode so much that its corrections look small. So the
// iteration is tried on a problem whose solution, zero, is known.
bool RoundedFrontal::removes_every_error() const {
  const Units units(matrix_.space(), scales_);
  std::minstd_rand random(1);
  const Vector zero(matrix_.space().free_count());
  Vector error = zero;
  for (double& entry : error) {
    entry = static_cast<double>(random()) / std::minstd_rand::max() - 0.25;
  }
  scale(error);
  const double first = units.max_norm(error);
  double before = HUGE_VAL;
  for (int step = 0; step < most_trial_steps; ++step) {
    add_scaled(error, 1, substitute(matrix_.residual(zero, error, false), false));
    const double left = units.max_norm(error);
    if (left <= removed_error * first) return true;
    if (!(least_trial_gain * left < std::exchange(before, left))) break;
  }
  return false;
}

void RoundedFrontal::scale(Vector& x) const {
  const Space& space = matrix_.space();
  for (std::size_t i = 0; i < x.size(); ++i) {
    x[i] *= scales_[space.components()[space.component_of_unknowns()[i]].field];
  }
}

Vector RoundedFrontal::substitute(ConstView b, bool transpose) const {
  Vector x(b.begin(), b.end());
  scale(x);
  x = frontal_.substitute(x, transpose);
  scale(x);
  return x;
}

}  // namespace pudwr::detail
