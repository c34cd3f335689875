// The exercise of lesson 4: mark with the primal half of the estimator alone.
// Check it with: make study FILES=apps/lessons/exercises/4_primal_half.cpp
#include "apps/lessons/exercises/checks.hpp"
#include "dwr/localisation.hpp"

using namespace pudwr::core;

/// This marks by the whole estimator. Make the indicators from estimate.primal_by_vertex alone,
/// with share_among_cells (dwr/localisation.hpp).
std::vector<std::size_t> mark(const Level& level) {
  return pudwr::mark_fixed_rate(level.estimate.indicators, 0.1);
}

int main() { return check_primal_marking(mark); }
