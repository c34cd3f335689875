// The time steps. A "break" is an instant at which the data jump or a goal is evaluated. The steps
// come from repeatedly halving the intervals between breaks, so that many steps have the same
// length and can reuse one factorisation.
#pragma once

#include "fem/statement/statement.hpp"

namespace pudwr::detail {

struct Step {
  double start;
  double length;
  /// Whether the step starts at the initial time or at a break (a jump in the data, or an instant
  /// at which a goal is evaluated). The solution may be singular there.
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

/// The time steps of the first level. A step ends at each break, and all steps are short enough
/// that no pulse in the data can lie undetected between their Gauss points.
std::vector<Step> first_steps(const Statement& statement);

}  // namespace pudwr::detail
