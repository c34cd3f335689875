#include "solver/line_search.hpp"

#include <cmath>
#include <utility>

namespace pudwr::core {
namespace {

/// A step of length s must lower the residual's norm by this share of s (Armijo's rule).
constexpr double sufficient_decrease = 0.1;

}  // namespace

Iterate make_iterate(NonlinearSystem& system, Vector u) {
  Iterate iterate{std::move(u), {}};
  iterate.residual = system.residual(iterate.u);
  iterate.residual_norm = system.size_of_residual(iterate.residual);
  return iterate;
}

Iterate step_from(NonlinearSystem& system, const Iterate& start, const Vector& update,
                  double length) {
  Iterate next = make_iterate(system, plus_scaled(start.u, length, update));
  next.step_length = length;
  return next;
}

std::optional<Iterate> search_line(NonlinearSystem& system, const Iterate& start,
                                   const Vector& update, double shortest) {
  for (int halvings = 0; std::ldexp(1., -halvings) >= shortest; ++halvings) {
    Iterate trial = step_from(system, start, update, std::ldexp(1., -halvings));
    if (trial.residual_norm < (1 - sufficient_decrease * trial.step_length) * start.residual_norm) {
      return trial;
    }
  }
  return std::nullopt;
}

}  // namespace pudwr::core
