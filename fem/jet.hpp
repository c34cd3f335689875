// What a weak form sees of a function at one point, and what it does with it.
#pragma once

#include "mesh/reference_cell.hpp"

namespace pudwr::core {

/// The value and the gradient of a function at a point: its first-order jet.
struct Jet {
  double value = 0;
  Point gradient{};
};

inline Jet operator+(Jet a, Jet b) { return {a.value + b.value, a.gradient + b.gradient}; }
inline Jet operator-(Jet a, Jet b) { return {a.value - b.value, a.gradient - b.gradient}; }
inline Jet operator*(double factor, Jet a) { return {factor * a.value, factor * a.gradient}; }
/// The product rule.
inline Jet operator*(Jet a, Jet b) {
  return {a.value * b.value, a.value * b.gradient + b.value * a.gradient};
}

/// The integrand of a weak form at a point, as a linear function of the test function v.
struct Integrand {
  Point flux;
  double source;

  double operator()(Jet v) const { return dot(flux, v.gradient) - source * v.value; }
};

}  // namespace pudwr::core
