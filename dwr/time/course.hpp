// An expression in a goal as a polynomial in time over one step, with its maximum and its first
// root.
#pragma once

#include <optional>

#include "dwr/time/steps.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {

/// The polynomial interpolates at the Radau points and at the end of the previous step, so its
/// degree is one higher than the solution's degree in time. Each `share` is a relative position in
/// the step, from 0 at its start to 1 at its end.
struct Course {
  Step step;
  Vector shares{};
  Vector values{};

  double at(double share) const;
  double slope(double share) const;
  /// The relative position in the step at which the polynomial is largest.
  double summit() const;
  /// The first position after `from` at which the polynomial becomes positive. The polynomial must
  /// be positive at the position `positive`.
  double first_root(double from, double positive) const;
};

struct Crossing {
  double time;
  /// The derivative of the crossing time with respect to the term's value; 0 if the term is
  /// positive from the start of the step.
  double weight;
};

/// Finds when `course` first becomes positive. `positive` is a relative position in the step at
/// which it is known to be positive, and `before` is the polynomial of the previous step.
Crossing first_crossing(const Course& course, double positive, const std::optional<Course>& before);

}  // namespace pudwr::detail
