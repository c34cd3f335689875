#include "dwr/time/course.hpp"

#include <algorithm>
#include <cmath>

#include "fem/kernel/basis_tables.hpp"
#include "mesh/geometry/bisection.hpp"

namespace pudwr::detail {
namespace {

constexpr int samples_in_step = 32;
/// A step's polynomial may be extrapolated into the next step by up to this fraction of its own
/// step's length.
constexpr double farthest_extrapolation = 0.5;
/// That extrapolation is used only if the next step is at least this many times as long.
constexpr double much_longer = 2;

Crossing crossing_at(const Course& course, double share) {
  return {course.step.at(share), share > 0 ? -course.step.length / course.slope(share) : 0};
}

}  // namespace

double Course::at(double share) const {
  return dot_product(lagrange_values(shares, std::array{share}).entries, values);
}

double Course::slope(double share) const {
  return dot_product(lagrange_derivatives(shares, std::array{share}).entries, values);
}

double Course::summit() const {
  constexpr double gap = 1. / samples_in_step;
  double best = 0;
  for (int i = 1; i <= samples_in_step; ++i) best = at(i * gap) > at(best) ? i * gap : best;
  return bisect(std::max(0., best - gap), std::min(1., best + gap),
                [&](double share) { return slope(share) > 0; });
}

double Course::first_root(double from, double positive) const {
  const auto sample = [&](int i) { return std::lerp(from, positive, 1. * i / samples_in_step); };
  int i = 0;
  while (i < samples_in_step && !(at(sample(i)) > 0)) ++i;
  return i == 0 ? from
                : bisect(sample(i - 1), sample(i), [&](double share) { return !(at(share) > 0); });
}

// The adjoint is zero after a crossing, so the step that follows the crossing is never refined. If
// the crossing lies just inside such a long step, extrapolation from the short step before gives
// its time more accurately.
Crossing first_crossing(const Course& course, double positive,
                        const std::optional<Course>& before) {
  const Crossing own = crossing_at(course, course.first_root(0, positive));
  if (!before || course.step.follows_break || own.weight == 0 ||
      course.step.length < much_longer * before->step.length) {
    return own;
  }
  const double reach = 1 + farthest_extrapolation;
  if (own.time > before->step.at(reach)) return own;
  if (before->at(reach) > 0) return crossing_at(*before, before->first_root(1, reach));
  // The root lies too far ahead for the polynomial, so extrapolate linearly. The next run in time
  // ends a step at the predicted crossing.
  const double by_tangent = before->step.at(reach - before->at(reach) / before->slope(reach));
  return {std::fmin(std::fmax(by_tangent, before->step.at(reach)), course.step.at(positive)),
          own.weight};
}

}  // namespace pudwr::detail
