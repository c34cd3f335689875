// Coefficient vectors and the few operations on them that the solvers need.
#pragma once

#include <span>
#include <vector>

namespace pudwr::detail {

using Vector = std::vector<double>;
using ConstView = std::span<const double>;

/// Over the entries of a; b may be longer.
double dot_product(ConstView a, ConstView b);
double euclidean_norm(ConstView a);
/// NaN if any entry is.
double max_norm(ConstView a);
double sum_of(ConstView a);
/// y += factor * x, over the entries of x; y may be longer.
void add_scaled(std::span<double> y, double factor, ConstView x);

}  // namespace pudwr::detail
