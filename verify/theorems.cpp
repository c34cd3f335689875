// The inequalities of the paper's Section 3, on every level. Each is measured by how far it is
// broken at worst, over the error. Some are equalities on most levels, so the solves' defect shows.
#include "verify/claims.hpp"

namespace pudwr::verify {
namespace {

double excess(double low, double middle, double high) {
  return std::max(low - middle, middle - high);
}

double enriched_error(const Level& level) {
  return std::abs(reference_of(level.goals[0]) - level.goals[0].enriched);
}

/// The paper's gamma holds the exact remainder; by the triangle inequality it is at least this, so
/// what holds here holds there.
double gamma_of(const Level& level) {
  return enriched_error(level) + std::abs(level.eta_R) + std::abs(level.eta_k);
}

/// |eta| / (1 + b) <= error <= |eta| / (1 - b), where saturation holds; and so I_eff is in [1 - b,
/// 1 + b].
double two_sided_excess(const Level& level, double eta, double b) {
  return b < 1
             ? std::max(excess(std::abs(eta) / (1 + b), error_of(level), std::abs(eta) / (1 - b)) /
                            error_of(level),
                        excess(1 - b, std::abs(eta) / error_of(level), 1 + b))
             : -1;
}

void verify_on(Claims& claims, const std::string& name, const Levels& levels) {
  const auto expect = [&](const std::string& statement, const Quantity& broken_by) {
    claims.at_most(name + ": " + statement, 1e-4, largest(levels, broken_by));
  };
  expect("eta is the error, up to the enriched error", [](const Level& l) {
    return excess(error_of(l) - enriched_error(l), std::abs(l.eta),
                  error_of(l) + enriched_error(l)) /
           error_of(l);
  });
  expect("efficiency, reliability and I_eff under saturation", [](const Level& l) {
    return two_sided_excess(l, l.eta, enriched_error(l) / error_of(l));
  });
  expect("eta_h is the error, up to gamma", [](const Level& l) {
    return excess(std::abs(l.eta_h) - gamma_of(l), error_of(l), std::abs(l.eta_h) + gamma_of(l)) /
           error_of(l);
  });
  expect("the same for eta_h under strengthened saturation",
         [](const Level& l) { return two_sided_excess(l, l.eta_h, gamma_of(l) / error_of(l)); });
}

/// This lemma holds the exact adjoint. It is true in any richer space, so Q5 stands in.
void verify_difference_of_estimators(Claims& claims) {
  const Problem problem = app::load_problem("singular").problem;
  const auto enriched_to = [&](int degree) {
    return solve(problem, {.tolerance = 0,
                           .max_levels = 4,
                           .enriched_degree = degree,
                           .quadrature = 8,
                           .marking = Marking::uniform,
                           .newton_balance = 0})
        .levels;
  };
  const Levels exact = enriched_to(5);
  claims.at_most("singular: eta_h against that of exact weights, up to the remainders", 1e-4,
                 largest(enriched_to(2), [&](const Level& level) {
                   const Level& truth = exact[level.level - 1];
                   const double enriched =
                       std::abs(truth.goals[0].enriched - level.goals[0].enriched);
                   const double remainders = std::abs(truth.eta_R - level.eta_R);
                   return excess(enriched - remainders, std::abs(truth.eta_h - level.eta_h),
                                 enriched + remainders) /
                          std::abs(truth.eta);
                 }));
}

}  // namespace

void verify_theorems(Claims& claims) {
  const Levels& adaptive = run_to("singular", 2e5);
  verify_on(claims, "singular", adaptive);
  verify_on(claims, "singular, uniform", run_to("singular", 6e4, "uniform"));
  verify_difference_of_estimators(claims);
  claims.at_most("singular: the true b, worst level", 0.95,
                 largest(adaptive, [](const Level& l) { return enriched_error(l) / error_of(l); }));
  claims.at_most(
      "singular from 30 000 unknowns: the true b with gamma", 0.05,
      largest(from(3e4, adaptive), [](const Level& l) { return gamma_of(l) / error_of(l); }));
}

}  // namespace pudwr::verify
