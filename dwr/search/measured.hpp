// Goals with error bars, and what is derived from them: formulas, and derivatives by a parameter.
#pragma once

#include <functional>

#include "fem/form/scalar.hpp"
#include "mesh/support/vector.hpp"
#include "pudwr/search.hpp"

namespace pudwr::detail {

/// Values with error bars. A missing error bar is infinite.
struct Measured {
  Vector values;
  Vector bars;
};

/// Maps each goal_value and goal_slope expression to its value and error bar.
using KnownValues = ExpressionMap<std::array<double, 2>>;

/// Appends a formula's value to `list`, with the error bar that follows to first order.
void append_formula(const Expression& formula, const KnownValues& known, Measured& list);

/// Solves for the goals with a parameter moved by `shift`, to so many digits.
using ShiftedSolve = std::function<Measured(double shift, int digits)>;

/// The goals' derivatives by a parameter whose typical scale is `scale`. Without `needs_bars` they
/// take two solves, and are less accurate. Shorter steps are tried only while `may_gain` is true.
Measured slopes_by_differences(const ShiftedSolve& solve, double scale, int digits, bool needs_bars,
                               const std::function<bool()>& may_gain);

}  // namespace pudwr::detail
