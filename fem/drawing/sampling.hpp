// The values of expressions on a regular grid in each cell, for pictures and files.
#pragma once

#include "fem/form/functional.hpp"
#include "fem/kernel/kernel.hpp"

namespace pudwr::detail {

/// Receives a cell, its number of points in each direction, and the values, x running fastest.
using SampleVisitor = std::function<void(Index, int, ConstView)>;

/// Samples each cell on a uniform grid with intervals(e) steps, where e is the cell's larger extra
/// degree. Where a value is undefined on a cell's side, as u/r on an axis, the value just inside is
/// used. `visit` is never called concurrently.
void sample_cells(const SymbolicExpression& expression, const Argument& function,
                  const Domain& domain, const std::function<int(int)>& intervals,
                  const SampleVisitor& visit, const std::vector<bool>& only = {});

}  // namespace pudwr::detail
