// The assumptions of the paper's Section 3. Its inequalities follow from them and from the
// identity by the triangle inequality, so only these can fail.
#include "verify/claims.hpp"

namespace pudwr::verify {
namespace {

double enriched_error(const Level& level) {
  return std::abs(reference_of(level.goals[0]) - level.goals[0].enriched);
}

/// The paper's gamma holds the exact remainder; by the triangle inequality it is at least this.
double gamma_of(const Level& level) {
  return enriched_error(level) + std::abs(level.eta_R) + std::abs(level.eta_k);
}

double true_saturation(const Level& level) { return enriched_error(level) / error_of(level); }

}  // namespace

void verify_theorems(Claims& claims) {
  const Levels& adaptive = run_to("singular", 2e5);
  claims.at_most("singular: the true b, worst level", 0.95, largest(adaptive, true_saturation));
  claims.at_most(
      "singular from 30 000 unknowns: the true b with gamma", 0.05,
      largest(from(3e4, adaptive), [](const Level& l) { return gamma_of(l) / error_of(l); }));
  claims.between("singular, uniform: the true b on the last level", 0.8, 0.9,
                 true_saturation(run_to("singular", 6e4, "uniform").back()));
}

}  // namespace pudwr::verify
