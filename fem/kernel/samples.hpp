// The values of expressions at the quadrature points, and on the sides by extrapolation.
#pragma once

#include "fem/kernel/integrator.hpp"

namespace pudwr::detail {

/// Receives a cell, the side (for an integral over sides), an expression's index, and that
/// expression's values with xi running fastest. It is never called concurrently.
using PointValues = std::function<void(Index cell, int side, std::size_t number, ConstView values)>;

void visit_samples(Integrator& integrator, const Measure& measure,
                   const std::vector<SymbolicExpression>& expressions, const Arguments& arguments,
                   const PointValues& visit);

/// Extrapolates from n x n Gauss points to n Gauss points on a side. A coefficient that jumps
/// across the side thus gets its value from inside.
Vector trace_on_side(ConstView values, int side);

}  // namespace pudwr::detail
