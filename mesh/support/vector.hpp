// Operations on coefficient vectors, vectorised and on all threads.
#pragma once

#include "mesh/vector.hpp"

namespace pudwr::detail {

using core::ConstView;
using core::max_norm;
using core::Vector;

/// The dot product over the length of a; b may be longer.
double dot_product(ConstView a, ConstView b);
double euclidean_norm(ConstView a);
double sum_of(ConstView a);
Vector multiplied(double factor, ConstView x);
/// y += factor * x, over the entries of x; y may be longer.
void add_scaled(std::span<double> y, double factor, ConstView x);

}  // namespace pudwr::detail
