// The time steps. A break is an instant at which the data jump or a goal is evaluated. Each step is
// an interval between two breaks, halved repeatedly, so that many steps are equally long and can
// share a factorisation.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

struct Step {
  double start;
  double length;
  /// Whether the step starts at a break or at the initial time, where the solution may be singular.
  bool follows_break = false;
  /// If not 0, the spatial quadrature error is measured in the middle of this step, and taken to
  /// persist for this length of time.
  double watched_length = 0;

  double at(double share) const { return start + share * length; }
  std::array<Step, 2> halves() const {
    return {{{start, length / 2, follows_break, watched_length}, {start + length / 2, length / 2}}};
  }
};

std::vector<Step> all_halved(const std::vector<Step>& steps);

/// The first level's steps. One ends at each break, and all are so short that no pulse in the data
/// can hide between their Gauss points.
std::vector<Step> first_steps(const Statement& statement);

}  // namespace pudwr::detail
