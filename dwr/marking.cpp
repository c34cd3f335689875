#include "dwr/marking.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "mesh/error.hpp"

namespace pudwr {
namespace {

std::vector<double> checked_copy(std::span<const double> indicators, double fraction) {
  if (!(fraction >= 0 && fraction <= 1)) {
    throw InputError("the fraction to mark must be from 0 to 1");
  }
  if (indicators.empty() || !std::ranges::all_of(indicators, [](double x) { return x >= 0; })) {
    throw InputError("marking needs one indicator for each cell, none negative or NaN");
  }
  return {indicators.begin(), indicators.end()};
}

std::vector<std::size_t> cells_reaching(std::span<const double> indicators, double threshold) {
  std::vector<std::size_t> marked;
  for (std::size_t cell = 0; cell < indicators.size(); ++cell) {
    if (indicators[cell] >= threshold * (1 - 1e-8)) marked.push_back(cell);
  }
  return marked;
}

}  // namespace

std::vector<std::size_t> mark_fixed_rate(std::span<const double> indicators, double fraction) {
  std::vector<double> sorted = checked_copy(indicators, fraction);
  const auto count = static_cast<std::ptrdiff_t>(fraction * static_cast<double>(sorted.size()));
  const auto last = sorted.begin() + std::min(count, std::ssize(sorted) - 1);
  std::nth_element(sorted.begin(), last, sorted.end(), std::greater());
  return cells_reaching(indicators, *last);
}

std::vector<std::size_t> mark_doerfler(std::span<const double> indicators, double fraction) {
  std::vector<double> sorted = checked_copy(indicators, fraction);
  std::sort(sorted.begin(), sorted.end(), std::greater());
  std::vector<double> sums(sorted.size());
  std::partial_sum(sorted.begin(), sorted.end(), sums.begin());
  return cells_reaching(
      indicators, sorted[std::ranges::lower_bound(sums, fraction * sums.back()) - sums.begin()]);
}

}  // namespace pudwr
