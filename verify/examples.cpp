// The paper's two examples.
#include "apps/output/numbers.hpp"
#include "verify/claims.hpp"

namespace pudwr::verify {
namespace {

double distance_from_one(const Level& level) { return std::abs(effectivity_of(level) - 1); }
double error_times_dofs(const Level& level) {
  return error_of(level) * static_cast<double>(level.dofs);
}

double largest_difference(std::initializer_list<std::pair<double, double>> pairs) {
  double most = 0;
  for (const auto& [a, b] : pairs) most = std::abs(a - b) <= most ? most : std::abs(a - b);
  return most;
}

bool prints_alike(const Level& level, const PaperRow& row) {
  using app::fixed;
  using app::scientific;
  return static_cast<double>(level.dofs) == row.dofs &&
         fixed(effectivity_of(level), 3) == fixed(row.I_eff, 3) &&
         fixed(level.I_eff_gamma.value_or(0), 3) == fixed(row.I_eff_gamma, 3) &&
         scientific(std::abs(level.eta)) == scientific(row.eta) &&
         scientific(std::abs(level.eta_h)) == scientific(row.eta_h) &&
         scientific(error_of(level)) == scientific(row.error);
}

void compare_with_table(Claims& claims, const Levels& levels) {
  for (int i = 0; i < 2; ++i) {
    claims.holds("singular: level " + std::to_string(i + 1) + " has every digit of Table 1",
                 prints_alike(levels[i], papers_table[i]));
  }
  for (const PaperRow& row : std::span(papers_table).subspan(2, 6)) {
    const double room = row.dofs < 5000    ? 0.15
                        : row.dofs < 20000 ? 0.05
                                           : 0.01;  // the meshes differ
    const std::string name = "singular at " + app::fixed(row.dofs, 0) + " unknowns: ";
    claims.between(name + "error over Table 1's", 0.5, 1.25,
                   at_dofs(levels, row.dofs, error_of) / row.error);
    claims.between(name + "I_eff", row.I_eff - room, row.I_eff + room,
                   at_dofs(levels, row.dofs, effectivity_of));
  }
}

/// Newton steps for u and the error they end with, on the same uniform meshes under both rules.
void compare_newton_rules(Claims& claims) {
  const app::ProblemFile file = app::load_problem("cheese");
  std::array<int, 2> steps{};
  std::array<Levels, 2> levels;
  for (int i = 0; i < 2; ++i) {
    levels[i] = solve(file.problem, {.tolerance = 0,
                                     .max_levels = 5,
                                     .marking = Marking::uniform,
                                     .newton_balance = 0.01 * i})
                    .levels;
    for (const Level& level : std::span(levels[i]).subspan(1)) steps[i] += level.newton_steps;
  }
  claims.at_least("cheese: share of the base space's Newton steps that Algorithm 2 saves", 0.25,
                  1 - 1. * steps[1] / steps[0]);
  claims.between("cheese: error with Algorithm 2 over that with Algorithm 1", 0.95, 1.05,
                 error_of(levels[1].back()) / error_of(levels[0].back()));
}

}  // namespace

void verify_first_example(Claims& claims) {
  const Levels& levels = run_to("singular", 2e5);
  const Level& first = levels.front();
  compare_with_table(claims, levels);
  claims.at_most("singular: level 1 against the deal.II baseline", 1e-7,
                 largest_difference({{first.goals[0].value, 0.95225969},
                                     {first.goals[0].enriched, 0.23523944},
                                     {first.eta_primal, -0.49087561},
                                     {first.eta_adjoint, 0.03982059},
                                     {first.eta_R, -0.49149274}}));
  claims.identity_holds("singular", levels);
  claims.at_most("singular from 30 000 unknowns: error times dofs", 6.5,
                 largest(from(3e4, levels), error_times_dofs));
  claims.at_most("singular from 30 000 unknowns: distance of I_eff from 1", 0.02,
                 largest(from(3e4, levels), distance_from_one));
  claims.at_most("singular from 100 000 unknowns: distance of I_eff from 1", 0.01,
                 largest(from(1e5, levels), distance_from_one));
  claims.between("singular: rate of the error in dofs", -1.15, -0.9,
                 rate_of(from(2000, levels), error_of));
  claims.at_most("singular: rate of the remainder", -1.3,
                 rate_of(from(100, levels), &Level::eta_R));

  const Levels& uniform = run_to("singular", 6e4, "uniform");
  claims.between("singular, uniform: rate of the error", -0.499, -0.3,
                 rate_of(from(1000, uniform), error_of));
  for (int i = 4; i < 8; ++i) {
    claims.between("singular, uniform: I_eff on level " + std::to_string(i + 1), 0.1, 0.2,
                   effectivity_of(uniform.at(i)));
  }
  const Result& cubic = run("singular", {{"p = 3"}, {{"tolerance", "1e-3"}}});
  claims.holds("singular with p = 3 meets 1e-3, and its error does",
               cubic.tolerance_met && error_of(cubic.levels.back()) <= 1e-3);
}

void verify_second_example(Claims& claims) {
  const Levels& levels = run_to("cheese", 2e5);
  const std::vector<GoalValue>& first = levels.front().goals;
  claims.at_most("cheese: level 1 against the deal.II baseline", 1e-7,
                 largest_difference({{first[0].value, 1.27918454},
                                     {first[1].value, 26.9341584},
                                     {first[2].value, 0.28466561},
                                     {first[3].value, 0.31383807},
                                     {levels.front().eta, 0.43172688}}));
  claims.identity_holds("cheese", levels);
  claims.at_most("cheese from 20 000 unknowns: combined error times dofs", 25,
                 largest(from(2e4, levels), error_times_dofs));
  claims.at_most("cheese from 20 000 unknowns: distance of I_eff from 1", 0.05,
                 largest(from(2e4, levels), distance_from_one));
  claims.between("cheese: rate of the combined error", -1.15, -0.9,
                 rate_of(from(2000, levels), error_of));
  claims.at_most("cheese: rate of the remainder", -1.3, rate_of(from(100, levels), &Level::eta_R));
  claims.at_least("cheese from 2 000 unknowns: mean distance of I_eff_primal from 1, over I_eff's",
                  3, [&] {
                    std::array<double, 2> sums{};
                    for (const Level& level : from(2000, levels)) {
                      sums = {sums[0] + std::abs(level.I_eff_primal.value_or(NAN) - 1),
                              sums[1] + distance_from_one(level)};
                    }
                    return sums[0] / sums[1];
                  }());

  int mixed_signs = 0;
  claims.at_most("cheese: eta against the sum of the goals' relative differences (no cancellation)",
                 1e-4, largest(levels, [&](const Level& level) {
                   double sum = 0;
                   double signed_sum = 0;
                   for (const GoalValue& goal : level.goals) {
                     const double difference =
                         (goal.enriched - goal.value) / (goal.near_zero ? 1 : goal.value);
                     sum += std::abs(difference);
                     signed_sum += difference;
                   }
                   mixed_signs += std::abs(signed_sum) < 0.9 * sum ? 1 : 0;
                   return std::abs(level.eta / sum - 1);
                 }));
  claims.at_least("cheese: levels on which a signed sum would have cancelled", 5, mixed_signs);
  compare_newton_rules(claims);

  for (const std::string p : {"1.2", "1.5", "2", "3", "4", "10"}) {
    claims.at_most(
        "cheese converges from a cold start with p = " + p + ": identity defect over eta", 1e-3,
        largest(run("cheese", {{"p = " + p}, {{"max_dofs", "3000"}}}).levels, relative_defect_of));
  }
  const Level& quadratic =
      run("cheese", {.adapt = {{"degree", "2"}, {"tolerance", "0"}, {"max_dofs", "45000"}}})
          .levels.back();
  double sum = quadratic.dofs < 60000 ? 0 : NAN;
  for (const GoalValue& goal : quadratic.goals) {
    sum += std::abs(goal.enriched / reference_of(goal) - 1);
  }
  claims.at_most(
      "cheese, degree 2, under 60 000 unknowns: summed relative error of the enriched values", 1e-5,
      sum);
}

}  // namespace pudwr::verify
