#include <numbers>

#include "dwr/analysis/peaks.hpp"
#include "dwr/checks/checks.hpp"
#include "dwr/driver/composition.hpp"
#include "dwr/stationary/stationary_solver.hpp"
#include "dwr/time/marching_solver.hpp"
#include "fem/form/tensor.hpp"
#include "fem/kernel/interpolation.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

using Kind = Finding::Kind;

/// The first level of a problem, solved and ready for any one check.
template <class Solved, class Solver>
struct FirstLevel {
  Findings findings_of(const std::vector<Check<Solved>>& checks) {
    level->record.plan.decides = true;
    Findings findings;
    for (const Check<Solved> check : checks) check({*level, &finer}, findings);
    return findings;
  }
  /// The words of all that one check finds.
  std::string words_of(Check<Solved> check) {
    std::string words;
    for (const Finding& finding : findings_of({check}).all) words += finding.words;
    return words;
  }

  std::unique_ptr<Solver> solver;
  std::unique_ptr<Solved> level;
  typename Solved::ReferenceGrid finer;
};

auto stationary_level(const Problem& problem, const Options& options = {}) {
  const StationaryGrid grid = first_stationary_grid(formulation_of(problem, options));
  auto solver = std::make_unique<StationarySolver>(options);
  auto level = solver->solve(grid, nullptr, {});
  solver->complete(*level);
  const ReferenceMesh finer{std::make_shared<Forest>(level->grid.forest->refined_everywhere())};
  return FirstLevel<StationaryLevel, StationarySolver>{std::move(solver), std::move(level), finer};
}

/// u starts at 1 in every point, with dt(u) = -reaction(u).
Problem uniform_reaction(const std::function<Expression(Expression)>& reaction) {
  Problem problem(unit_square(1));
  const auto [u, v] = problem.add_field("u");
  problem.set_time(0, 2);
  problem.set_residual(integral(dt(u) * v + dot(grad(u), grad(v)) + reaction(u) * v));
  problem.set_initial(u, 1);
  problem.add_goal("J", integral(u));
  return problem;
}

auto transient_level(const Problem& problem) {
  const Formulation formulation = formulation_of(problem, {});
  TransientGrid grid = first_transient_grid(formulation);
  grid.looks_for_growth = false;
  auto solver = std::make_unique<MarchingSolver>(formulation);
  auto level = solver->solve(grid, nullptr, {});
  level->record.indicator_sum = std::abs(level->record.eta);
  return FirstLevel<TransientLevel, MarchingSolver>{std::move(solver), std::move(level),
                                                    grid.windows};
}

TEST(Check, TheReferenceSolveCoversTheErrorOfTheEnrichedValue) {
  auto first = stationary_level(ScalarProblem(unit_square(3), poisson).problem);
  const Findings findings =
      first.findings_of({check_quadrature_and_round_off, check_by_reference_solve});
  const double error = std::abs(first.level->record.goals[0].enriched - 0.0351442537387884);
  const GoalErrors found = findings.of_goal(0);
  EXPECT_NEAR(findings.change_of(0) / error, 1, 0.1);
  EXPECT_GE(found.discretisation, 3 * findings.change_of(0));
  EXPECT_LT(found.quadrature + found.round_off, 1e-13);
  EXPECT_GT(found.round_off, 0);
}

TEST(Check, FindsASourceAndBoundaryDataThatNoPointMeets) {
  using namespace symbols;
  const Expression spot =
      exp(-(pow(x - 0.41, 2) + pow(y - 0.57, 2)) / 1e-6) / (1e-6 * std::numbers::pi);
  const auto reacts = [&](auto u, auto v) { return dot(grad(u), grad(v)) + (u - spot) * v; };
  const auto quadrature_error = [](const Problem& problem) {
    return stationary_level(problem)
        .findings_of({check_quadrature_and_round_off})
        .combined(Kind::quadrature);
  };
  ScalarProblem heated(unit_square(1), reacts, std::nullopt);
  EXPECT_GE(quadrature_error(heated.problem), 1);
  EXPECT_EQ(stationary_level(heated.problem).words_of(check_missed_data), "");
  const Expression& u = heated.field.unknown;
  for (const Expression& goal : {maximum(u), integral(dot(grad(u), grad(u)))}) {
    Problem with_goal = heated.problem;
    with_goal.add_goal("nonlinear", goal);
    EXPECT_THAT(stationary_level(with_goal).words_of(check_missed_data),
                HasSubstr("does not resolve yet"));
  }

  ScalarProblem held(
      unit_square(1), [](auto u, auto v) { return dot(grad(u), grad(v)); }, std::nullopt);
  held.problem.add_dirichlet(held.field.unknown, "top", where(0.3 < x && x < 0.31, 1, 0));
  EXPECT_GE(quadrature_error(held.problem), 0.01);
}

TEST(Check, CountsAConditionThatTheFieldsErrorLeavesOpen) {
  const auto error_for = [](double threshold) {
    ScalarProblem stated(unit_square(4), poisson);
    stated.problem.add_goal("hot", at(where(stated.field.unknown > threshold, 1, 0), 0.5, 0.5));
    return stationary_level(stated.problem, {.degree = 3})
        .findings_of({check_choices})
        .of_goal(1)
        .total();
  };
  EXPECT_EQ(error_for(0.07367135), 1);  // the value there
  EXPECT_EQ(error_for(0.08), 0);
}

TEST(Check, KeepsEveryReasonForWithholdingTheBar) {
  auto first = stationary_level(ScalarProblem(unit_square(3), poisson).problem);
  EXPECT_FALSE(first.findings_of(stationary_checks).has(Kind::no_bar));
  first.level->record.identity_defect = first.level->record.eta;
  std::const_pointer_cast<Formulation>(first.level->grid.formulation)->regularisation.parameter = 1;
  const Findings findings = first.findings_of({check_regularisation, check_identity});
  EXPECT_THAT(findings.all, ElementsAre(testing::Field(&Finding::words, HasSubstr("smoothed")),
                                        testing::Field(&Finding::kind, Kind::regularisation),
                                        testing::Field(&Finding::words, HasSubstr("eta misses"))));
  EXPECT_EQ(findings.of_goal(0).total(), HUGE_VAL);
}

TEST(Check, AFailedReferenceSolveCostsTheBarAndNotTheLevel) {
  auto first = stationary_level(ScalarProblem(unit_square(2), poisson).problem);
  const Findings findings = run_checks<StationaryLevel>(
      stationary_checks, *first.level, []() -> ReferenceMesh { throw ComputationError("a fold"); });
  EXPECT_THAT(findings.all.at(0).words, HasSubstr("a fold"));
  EXPECT_EQ(findings.of_goal(0).discretisation, HUGE_VAL);
  EXPECT_GT(findings.of_goal(0).round_off, 0);
}

TEST(Check, FindsAPoleAQuotientWithoutALimitAndATableBeyondItsRows) {
  using namespace symbols;
  const Lookup table("k", {{0, 0}, {0.5, 0}});
  const auto density = [&](auto u, auto v) {
    return dot(grad(u), grad(v)) + (1e-9 / (u - 0.37) + table(u)) * v;
  };
  ScalarProblem stated(unit_square(2), density, x);
  stated.problem.add_goal("quotient", at(stated.field.unknown / (x - 0.25), 0.25, 0.5));
  auto first = stationary_level(stated.problem);
  EXPECT_THAT(first.words_of(check_poles), HasSubstr("runs through a pole"));
  EXPECT_THAT(first.words_of(check_tables), HasSubstr("beyond its rows"));
  EXPECT_TRUE(first.findings_of({check_quotients}).has(Kind::mistake));
}

TEST(Check, CountsWhatInterpolatedWeightsMiss) {
  auto first = stationary_level(ScalarProblem(unit_square(2), poisson).problem,
                                {.recovery = Recovery::interpolated});
  const double missed = first.findings_of({check_interpolation}).of_goal(0).quadrature;
  EXPECT_GT(missed, 0);
  EXPECT_LT(missed, std::abs(first.level->record.eta));
}

TEST(Check, TheReferenceSolveInTimeHalvesTheSteps) {
  auto first = transient_level(uniform_reaction([](const Expression& u) { return u; }));
  const Findings findings =
      first.findings_of({check_round_off, check_by_reference_solve, check_identity});
  EXPECT_NEAR(
      findings.change_of(0) / std::abs(first.level->record.goals[0].enriched - std::exp(-2.)),
      31. / 32, 0.01);
  EXPECT_DOUBLE_EQ(findings.of_goal(0).discretisation, 3 * findings.change_of(0));
  EXPECT_GT(findings.of_goal(0).round_off, 0);
}

TEST(Check, FindsGrowthFrontsPolesAndTablesInTime) {
  const Lookup table("k", {{0, 0}, {0.5, 0}});
  auto first = transient_level(
      uniform_reaction([&](const Expression& u) { return table(u) - 50 * (u - 1); }));
  EXPECT_THAT(first.words_of(check_growth), HasSubstr("a disturbance can grow"));
  EXPECT_TRUE(first.findings_of({check_tables}).has(Kind::mistake));
  EXPECT_EQ(first.words_of(check_fronts) + first.words_of(check_poles), "");
  first.level->estimate.unresolved_from = 0.5;
  first.level->estimate.pole = "of a pole";
  EXPECT_THAT(first.words_of(check_fronts), HasSubstr("from t = 0.5 on"));
  EXPECT_THAT(first.words_of(check_poles), HasSubstr("of a pole"));
}

TEST(Check, RoundingInANearlyIncompressibleBodyIsNotTakenForALayer) {
  constexpr double lambda = 1e7;
  Problem problem(unit_square(2));
  const auto [u, v] = problem.add_field("u", {.vector = true});
  problem.set_residual(integral(2 * inner(sym(grad(u)), grad(v)) + lambda * div(u) * div(v)) -
                       integral(v[0], "right"));
  problem.add_dirichlet(u[0], "left", 0);
  problem.add_dirichlet(u[1], "bottom", 0);
  problem.add_goal("shift", at(u[0], 1, 1));
  const Result result = solve(problem, {.max_levels = 12, .digits = 13});
  EXPECT_EQ(result.levels.back().ending, Ending::rounding);
  const GoalValue& shift = result.levels.back().goals[0];
  EXPECT_LT(shift.error_bar.value_or(1), 1e-7);
  EXPECT_NEAR(shift.enriched, (lambda + 2) / (4 * (lambda + 1)), shift.error_bar.value_or(0));
}

TEST(TransientRefiner, MarksByTheFractionThatIsGiven) {
  Problem problem(unit_square(4));
  const auto [u, v] = problem.add_field("u");
  problem.set_time(0, 1);
  problem.set_residual(
      integral(dt(u) * v + dot(grad(u), grad(v)) - exp(symbols::x + 3 * symbols::y) * v));
  problem.add_dirichlet(u, "boundary", 0);
  problem.add_goal("J", integral(u));
  const auto cells_with = [&](double fraction) {
    return solve(problem, {.tolerance = 0, .max_levels = 2, .fraction = fraction}).levels[1].cells;
  };
  EXPECT_EQ(cells_with(0), 16 + 3);
  EXPECT_EQ(cells_with(0.5), 16 + 3 * 9);
}

TEST(Peaks, ThatTheMeshCannotTellApartShareTheGoal) {
  using namespace symbols;
  ScalarProblem stated(unit_square(5), poisson, std::nullopt);
  stated.problem.add_goal("top", maximum(stated.field.unknown));
  Discrete discrete(stated.problem, 3);
  const Model& model = discrete.model;
  const auto points_for = [&](double tilt) {
    DiscreteProblem problem(model.equation, stated_goals(model.goals, model.equation, *model.mesh),
                            discrete.space.shared_forest(), gauss_quadrature(5));
    PrimalAdjointPair at{std::make_shared<Space>(discrete.space), Vector(discrete.space.size())};
    const Expression humps = pow(sin(2 * std::acos(-1.) * x), 2) - pow(y - 0.4, 2) + tilt * x;
    interpolate(entries_of(humps)[0], {}, *at.space, 0, at.u, "it");
    follow_peaks(problem, at, true);
    return problem.goals().functionals().back().terms().size();
  };
  EXPECT_EQ(points_for(0), 2U);
  EXPECT_EQ(points_for(0.5), 1U);
}

TEST(Peaks, AreFoundBetweenTheNodes) {
  using namespace symbols;
  ScalarProblem stated(unit_square(2), poisson, std::nullopt);
  stated.problem.add_goal("top", maximum(stated.field.unknown));
  stated.problem.add_goal("foot", minimum(stated.field.unknown, "left"));
  Discrete discrete(stated.problem, 2);
  const Model& model = discrete.model;
  DiscreteProblem problem(model.equation, stated_goals(model.goals, model.equation, *model.mesh),
                          discrete.space.shared_forest(), gauss_quadrature(4));
  PrimalAdjointPair at{std::make_shared<Space>(discrete.space), Vector(discrete.space.size())};
  interpolate(entries_of(3 - pow(x - 0.31, 2) - pow(y - 0.83, 2))[0], {}, *at.space, 0, at.u, "it");
  const auto places = follow_peaks(problem, at, false);
  EXPECT_FALSE(places[0]);
  EXPECT_LT(length(places[1].value_or(Point{}) - Point{0.31, 0.83}), 1e-7);
  const Vector values = problem.goals().values(problem.functionals(*at.space, at.u));
  EXPECT_NEAR(values[1], 3, 1e-13);
  EXPECT_NEAR(values[2], 3 - 0.31 * 0.31 - 0.83 * 0.83, 1e-13);
}

}  // namespace
}  // namespace pudwr::test
