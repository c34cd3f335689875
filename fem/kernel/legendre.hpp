// The Legendre polynomials, in which smoothness is judged and rough data are fitted.
#pragma once

#include "fem/element.hpp"

namespace pudwr::detail {

/// Entry (q, i) is the Legendre polynomial i at point q, normalised on [0, 1].
Table legendre_values(int degree, std::span<const double> points);
void legendre_values(double point, std::span<double> values);
/// From the values at an element's nodes to the coefficients of those polynomials.
const Table& nodes_to_legendre(int degree);

}  // namespace pudwr::detail
