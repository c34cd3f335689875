#include "dwr/time/slab_estimator.hpp"

#include <algorithm>

#include "fem/form/structure.hpp"
#include "fem/kernel/basis_tables.hpp"

namespace pudwr::detail {
namespace {

bool is_linear_with_its_terms(const InstantProblem& problem) {
  return is_linear(problem.whole().residual) &&
         std::ranges::all_of(problem.terms().functionals(),
                             [](const Form& form) { return is_linear(form); });
}

bool vanishes_where_fixed(const SlabFunction& f, const Space& space) {
  const auto vanishes = [&](const Vector& v) {
    return max_norm(ConstView(v).subspan(space.free_count())) == 0;
  };
  return vanishes(f.before) && std::ranges::all_of(f.at_nodes, vanishes);
}

void add_to_nodes(SlabFunction& f, ConstView weights, double factor, const Vector& part) {
  for (std::size_t j = 0; j < weights.size(); ++j) {
    add_scaled(f.at_nodes[j], factor * weights[j], part);
  }
}

}  // namespace

SlabEstimator::Assemblers::Assemblers(Integrator& integrator, const Space& of_space,
                                      const EstimatorForms& forms)
    : space(of_space),
      localisation(integrator, forms),
      residuals(integrator, {forms.rho, forms.rho_star}, {}, space),
      rest(integrator, {}, {forms.dirichlet + forms.slip, forms.remainder}, localisation.hats()) {}

SlabEstimator::SlabEstimator(TimedProblem& timed, const SlabSpace& base, const SlabSpace& enriched)
    : timed_(timed),
      base_(base),
      space_(enriched),
      first_enriched_slope_(first_slope + static_cast<int>(timed.goals().functionals().size())),
      is_linear_(is_linear_with_its_terms(timed.stated)),
      at_instants_(
          timed.integrator(), *enriched.with_rates().space(),
          {timed.equation().residual.map(
               [](const SymbolicExpression& a) { return symbol(Role::clock, weight_in_time) * a; }),
           timed.stated.tangent(first_slope), timed.stated.tangent(first_enriched_slope_)}),
      stored_(timed.integrator(), *enriched.in_space(), {timed.stated.stored(), {}, {}}) {}

void SlabEstimator::for_each_place(const Slab& slab,
                                   const std::function<void(const Place&)>& visit) const {
  for (std::size_t q = 0; q < space_.instants().size(); ++q) {
    const Instant& instant = space_.instants()[q];
    if (instant.weight == 0 && max_norm(slab.slopes[q]) + max_norm(slab.enriched_slopes[q]) == 0) {
      continue;
    }
    timed_.set_clock(slab.step, instant);
    timed_.set_slopes(first_slope, slab.slopes[q]);
    timed_.set_slopes(first_enriched_slope_, slab.enriched_slopes[q]);
    const auto add_back = [&](const std::vector<Vector>& parts, std::array<SlabFunction, 2>& sums) {
      add_to_nodes(sums[0], instant.values, 1, space_.with_rates().unpack(parts[0])[0]);
      const std::vector<Vector> by = space_.with_rates().unpack(parts[1]);
      add_to_nodes(sums[1], instant.values, 1, by[0]);
      add_to_nodes(sums[1], instant.rates, 1 / slab.step.length, by[1]);
      add_scaled(sums[1].before, -instant.lift / slab.step.length, by[1]);
    };
    visit({at_instants_, [&](const SlabFunction& f) { return space_.state(f, instant, slab.step); },
           [&](const SlabFunction& f) {
             return space_.with_rates().pack({combination(instant.values, f.at_nodes)});
           },
           add_back});
  }
  for (const StorageTerm& term : timed_.storage_terms(space_, slab.step)) {
    const auto add_back = [&](const std::vector<Vector>& parts, std::array<SlabFunction, 2>& sums) {
      add_to_nodes(sums[0], term.test, 1, parts[0]);
      add_to_nodes(sums[1], term.trial, 1, parts[1]);
      if (term.trial.empty()) add_scaled(sums[1].before, 1, parts[1]);
    };
    visit({stored_, [&](const SlabFunction& f) { return term.value_of(f); },
           [&](const SlabFunction& f) { return combination(term.test, f.at_nodes); }, add_back});
  }
}

std::array<SlabFunction, 2> SlabEstimator::residuals(const Slab& slab) const {
  const Vector zero(slab.u.before.size());
  const SlabFunction nothing{std::vector(space_.nodes().size(), zero), zero};
  std::array sums{nothing, nothing};
  for_each_place(slab, [&](const Place& place) {
    const Space* space = &place.assemblers.space;
    place.add_back(place.assemblers.residuals.assemble_all(
                       timed_.with_known({{Role::unknown, space, place.primal(slab.u)},
                                          {Role::adjoint, space, place.adjoint(slab.z)}})),
                   sums);
  });
  return sums;
}

SlabSums SlabEstimator::rest(const Slab& slab, const SlabFunction& e,
                             const SlabFunction& e_star) const {
  SlabSums sums;
  if (is_linear_ && slab.slopes == slab.enriched_slopes &&
      vanishes_where_fixed(e, *space_.in_space()) &&
      vanishes_where_fixed(e_star, *space_.in_space())) {
    return sums;
  }
  for_each_place(slab, [&](const Place& place) {
    const Space* space = &place.assemblers.space;
    std::array<Vector, 2> gaps{place.primal(e), place.adjoint(e_star)};
    for (Vector& gap : gaps) std::fill_n(gap.begin(), space->free_count(), 0);
    const std::vector<Vector> parts = place.assemblers.rest.assemble_all(
        timed_.with_known({{Role::unknown, space, place.primal(slab.u)},
                           {Role::adjoint, space, place.adjoint(slab.z)},
                           {Role::enriched_unknown, space, place.primal(slab.u2)},
                           {Role::enriched_adjoint, space, place.adjoint(slab.z2)},
                           {Role::direction, space, gaps[0]},
                           {Role::known, space, gaps[1]}}));
    sums.dirichlet += sum_of(parts[0]);
    sums.remainder += sum_of(parts[1]);
  });
  return sums;
}

Vector SlabEstimator::localised(const Slab& slab, const SlabFunction& e,
                                const SlabFunction& e_star) const {
  const SlabFunction rich = plus(slab.u, 1, e);
  const SlabFunction rich_adjoint = plus(slab.z, 1, e_star);
  Vector by_vertex(at_instants_.localisation.hats().size());
  for_each_place(slab, [&](const Place& place) {
    const Space* space = &place.assemblers.space;
    add_scaled(by_vertex, 1,
               place.assemblers.localisation
                   .shares(timed_.with_known(
                       {{Role::unknown, space, place.primal(slab.u)},
                        {Role::adjoint, space, place.adjoint(slab.z)},
                        {Role::enriched_unknown, space, place.primal(rich)},
                        {Role::enriched_adjoint, space, place.adjoint(rich_adjoint)}}))
                   .by_vertex);
  });
  return by_vertex;
}

SlabFunction SlabEstimator::lower_in_time(const SlabFunction& f, bool is_adjoint) const {
  const int degree = static_cast<int>(base_.nodes().size()) - 1;
  SlabFunction lower{{}, f.before};
  for (const double node : space_.nodes()) {
    Vector weights(space_.nodes().size());
    const DenseMatrix at_node = is_adjoint ? legendre_values(degree, std::array{node})
                                           : lagrange_values(base_.nodes(), std::array{node});
    for (int i = 0; i <= degree && !is_adjoint; ++i) {
      add_scaled(weights, at_node(0, i),
                 lagrange_values(space_.nodes(), std::array{base_.nodes()[i]}).entries);
    }
    for (const Instant& instant : is_adjoint ? space_.instants() : std::vector<Instant>()) {
      const double kernel =
          dot_product(at_node.entries, legendre_values(degree, std::array{instant.share}).entries);
      add_scaled(weights, instant.weight * kernel, instant.values);
    }
    lower.at_nodes.push_back(combination(weights, f.at_nodes));
  }
  return lower;
}

}  // namespace pudwr::detail
