// How far to go along a Newton update.
#pragma once

#include <optional>

#include "solver/nonlinear_system.hpp"

namespace pudwr::detail {

struct Iterate {
  Vector u;
  Vector residual;
  double residual_norm = 0;  // not finite outside the equation's domain, as where det F <= 0
  double step_length = 0;    // of the step that led here
};

Iterate make_iterate(NonlinearSystem& system, Vector u);
Iterate step_from(NonlinearSystem& system, const Iterate& start, const Vector& update,
                  double length);

/// Near a solution: the full step, or a half or a quarter, if the residual's norm falls.
///
/// Otherwise the full step only if it does well. Else, if there is an energy, its minimum along
/// the update, which may lie many orders of magnitude away where the Jacobian degenerates. Else
/// backtracking on the residual's norm. Nothing if all fail.
std::optional<Iterate> search_line(NonlinearSystem& system, const Iterate& start,
                                   const Vector& update, bool is_far);

}  // namespace pudwr::detail
