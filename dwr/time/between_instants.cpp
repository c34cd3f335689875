#include "dwr/time/between_instants.hpp"

#include <algorithm>
#include <cmath>

#include "dwr/analysis/margins.hpp"
#include "fem/form/traversal.hpp"

namespace pudwr::detail {

BetweenInstants::BetweenInstants(TimedProblem& timed, const SlabSpace& space, std::size_t term,
                                 int gauss_points)
    : timed_(timed), space_(space), term_(term) {
  const Goals& terms = timed.goals();
  const std::vector<SymbolicExpression> own = functionals_in(terms.list()[term].formula);
  for (std::size_t j = 0; j < terms.functionals().size(); ++j) {
    const SymbolicExpression& stated = terms.stated_functionals()[j];
    // Reactions (boundary fluxes) are skipped: they are computed from the equation's residual,
    // whose quadrature error is checked elsewhere.
    if (stated->op == Op::reaction || std::ranges::count(own, stated) == 0) continue;
    const auto added =
        checks_.try_emplace(j, terms.functionals()[j], *timed.forest(), gauss_points).first;
    if (!added->second.is_needed()) checks_.erase(added);
  }
}

double BetweenInstants::distance(const Step& step, const Vector& start, const SlabFunction& u) {
  constexpr double safety = 2;
  const Goals& terms = timed_.goals();
  if (checks_.empty() && !holds_choice(terms.list()[term_].formula)) return 0;
  const Space& doubled = *space_.with_rates().space();
  Vector shares = space_.nodes();
  shares.insert(shares.begin(), 0);
  std::vector<Vector> functionals;
  for (const double share : shares) {
    const Instant instant = space_.instant_at(share);
    timed_.set_clock(step, instant);
    std::vector<Vector> values_and_rates =
        space_.with_rates().unpack(space_.state({u.at_nodes, start}, instant, step));
    if (share == 0) values_and_rates[0] = start;
    const Vector state = space_.with_rates().pack(values_and_rates);
    functionals.push_back(timed_.functionals(doubled, state));
    for (auto& [j, check] : checks_) {
      check.observe(timed_.with_known({{Role::unknown, &doubled, state}}));
    }
  }
  // A Gauss rule of this many points is exact up to about the degree of the step's polynomial.
  const int points = static_cast<int>(shares.size()) / 2;
  double distance =
      safety * timed_.stated.roughness_of_term(term_, functionals, points, Distance::largest);
  const Vector slopes = terms.slopes(terms.only(term_), functionals.back());
  for (auto& [j, check] : checks_) {
    // The range check has summed over all instants, so divide by their number.
    distance += std::abs(slopes[j]) * check.take_errors(points, Distance::largest).in_time /
                static_cast<double>(shares.size());
  }
  return distance;
}

}  // namespace pudwr::detail
