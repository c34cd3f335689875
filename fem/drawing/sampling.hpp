// The values of expressions on a regular grid in each cell, for pictures and files.
#pragma once

#include "fem/form/functional.hpp"
#include "fem/kernel/kernel.hpp"

namespace pudwr::detail {

/// Receives a cell, its number of points in each direction, and the values, x running fastest.
using SampleVisitor = std::function<void(Index, int, ConstView)>;

/// A cell has `intervals(its higher extra degree)` equal steps across. Where a value is undefined
/// on a cell's side, as u/r on an axis, the one just inside stands in. The visitor is called by one
/// thread.
void sample_cells(const SymbolicExpression& expression, const Argument& function,
                  const Domain& domain, const std::function<int(int)>& intervals,
                  const SampleVisitor& visit, const std::vector<bool>& only = {});

}  // namespace pudwr::detail
