// Which cells to refine. Both rules also take the cells whose indicators tie with the last one
// taken, to a relative 1e-8.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace pudwr {

/// The floor(fraction * n) + 1 cells with the largest indicators.
std::vector<std::size_t> mark_fixed_rate(std::span<const double> indicators, double fraction = 0.1);

/// The fewest cells whose indicators add up to `fraction` of the total.
std::vector<std::size_t> mark_doerfler(std::span<const double> indicators, double fraction = 0.5);

}  // namespace pudwr
