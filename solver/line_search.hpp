// How far to go along a Newton update.
#pragma once

#include <optional>

#include "solver/nonlinear_system.hpp"

namespace pudwr::core {

struct Iterate {
  Vector u;
  Vector residual;
  double residual_norm = 0;  // not finite outside the equation's domain, as where det F <= 0
  double step_length = 0;    // of the step that led here
};

Iterate make_iterate(NonlinearSystem& system, Vector u);
Iterate step_from(NonlinearSystem& system, const Iterate& start, const Vector& update,
                  double length);

/// Here the step is damped: it is halved until the residual's norm falls enough. Nothing if it
/// would get shorter than `shortest`.
std::optional<Iterate> search_line(NonlinearSystem& system, const Iterate& start,
                                   const Vector& update, double shortest);

}  // namespace pudwr::core
