// The values of expressions at the quadrature points, and on the sides by extrapolation.
#pragma once

#include "fem/kernel/integrator.hpp"

namespace pudwr::detail {

/// Gets a cell, its side if the measure has sides, an expression's number, and its values, xi
/// running fastest. It is called by one thread.
using PointValues = std::function<void(Index cell, int side, std::size_t number, ConstView values)>;

void visit_samples(Integrator& integrator, const Measure& measure,
                   const std::vector<Scalar>& expressions, const Arguments& arguments,
                   const PointValues& visit);

/// From values at n x n Gauss points to those at n Gauss points on a side. It so takes a
/// coefficient that jumps there from the inside.
Vector trace_on_side(ConstView values, int side);

}  // namespace pudwr::detail
