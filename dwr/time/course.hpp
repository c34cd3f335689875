// A goal's term over one step, as a polynomial in time, with its summit and its first root.
#pragma once

#include <optional>

#include "dwr/time/steps.hpp"
#include "mesh/support/vector.hpp"

namespace pudwr::detail {

/// It interpolates at the Radau points and at the end of the step before, so it is one degree
/// better than the slab. Shares run from 0 to 1 over the step.
struct Course {
  Step step;
  Vector shares{};
  Vector values{};

  double at(double share) const;
  double slope(double share) const;
  /// The fraction of the time step at which the term is largest.
  double summit() const;
  /// The first share from `from` on at which it becomes positive. It is positive at `positive`.
  double first_root(double from, double positive) const;
};

struct Crossing {
  double time;
  /// The derivative of the time by the term; 0 if the term is positive from the start of the step.
  double weight;
};

/// Where a course that is positive at a share first becomes so. `before` is that of the last step.
Crossing first_crossing(const Course& course, double positive, const std::optional<Course>& before);

}  // namespace pudwr::detail
