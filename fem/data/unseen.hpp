// Finds data that take values far outside the range of their samples at a cell's Gauss points.
#pragma once

#include "fem/form/form.hpp"

namespace pudwr::detail {

/// The cells in which a coefficient or load of these terms has values that the quadrature misses. A
/// cell is sampled at `points` points in each direction, plus its extra degree. Without
/// `counts_jumps`, only peaks and poles are sought.
std::vector<Index> cells_with_missed_data(const std::vector<Form::Term>& terms,
                                          const Forest& forest, int points,
                                          bool counts_jumps = true);

}  // namespace pudwr::detail
