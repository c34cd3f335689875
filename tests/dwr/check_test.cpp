#include <numbers>

#include "dwr/steady/steady.hpp"
#include "dwr/time/evolution.hpp"
#include "dwr/trust/peaks.hpp"
#include "fem/form/tensor.hpp"
#include "fem/kernel/interpolation.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

Job job_of(const Problem& problem, const Options& options = {}) {
  return {problem.model(), completed(problem.model()), Settings(options), DataFitter(10)};
}

/// The first level, with a probe.
template <class Kind = SteadyDiscretisation>
LevelRecord checked_level(const Problem& problem, const Options& options = {}) {
  Job job = job_of(problem, options);
  Kind discretisation(job);
  LevelRecord level = discretisation.solve_and_estimate({});
  level.probe_budget = 1e5;
  if (level.forecast) level.forecast->error = 0;  // so that the probe speaks alone
  discretisation.check(level);
  return level;
}

Findings findings_of(const LevelRecord& level) { return level.findings.value_or(Findings{}); }

TEST(Check, TheProbeCoversTheErrorOfTheEnrichedValue) {
  const LevelRecord level = checked_level(ScalarProblem(unit_square(3), poisson).problem);
  const double error = std::abs(level.goals[0].enriched - 0.0351442537387884);
  const GoalFindings found = findings_of(level).goals.at(0);
  EXPECT_NEAR(found.change / error, 1, 0.1);
  EXPECT_GE(found.spaces, 3 * found.change);
  EXPECT_LT(found.data + found.rounding, 1e-13);
  EXPECT_GT(found.rounding, 0);
  EXPECT_FALSE(findings_of(level).identity_fails);
}

TEST(Check, FindsASourceAndBoundaryDataThatNoPointMeets) {
  using namespace symbols;
  const Expression spot =
      exp(-(pow(x - 0.41, 2) + pow(y - 0.57, 2)) / 1e-6) / (1e-6 * std::numbers::pi);
  const auto reacts = [&](auto u, auto v) { return dot(grad(u), grad(v)) + (u - spot) * v; };
  EXPECT_GE(
      findings_of(checked_level(ScalarProblem(unit_square(1), reacts, std::nullopt).problem)).data,
      1);

  ScalarProblem held(
      unit_square(1), [](auto u, auto v) { return dot(grad(u), grad(v)); }, std::nullopt);
  held.problem.add_dirichlet(held.field.unknown, "top", where(0.3 < x && x < 0.31, 1, 0));
  EXPECT_GE(findings_of(checked_level(held.problem)).data, 0.01);
}

TEST(Check, NotesADefectInTheIdentity) {
  Job job = job_of(ScalarProblem(unit_square(3), poisson).problem);
  SteadyDiscretisation discretisation(job);
  LevelRecord level = discretisation.solve_and_estimate({});
  level.identity_defect = level.eta;
  discretisation.check(level);
  EXPECT_TRUE(findings_of(level).identity_fails);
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

template <class Kind>
struct WithFailingProbe : Kind {
  using Kind::Kind;
  CellFindings probe(const LevelRecord&) override { throw ComputationError("a fold"); }
};

/// u = exp(-t) in every point.
Problem uniform_decay() {
  Problem problem(unit_square(1));
  const auto [u, v] = problem.add_field("u");
  problem.set_time(0, 2);
  problem.set_residual(integral(dt(u) * v + dot(grad(u), grad(v)) + u * v));
  problem.set_initial(u, 1);
  problem.add_goal("J", integral(u));
  return problem;
}

TEST(Check, AFailedProbeCostsTheBarAndNotTheLevel) {
  for (const LevelRecord& level : {checked_level<WithFailingProbe<SteadyDiscretisation>>(
                                       ScalarProblem(unit_square(2), poisson).problem),
                                   checked_level<WithFailingProbe<Evolution>>(uniform_decay())}) {
    EXPECT_EQ(findings_of(level).probe_failure, "a fold");
    EXPECT_EQ(findings_of(level).goals.at(0).spaces, HUGE_VAL);
  }
}

TEST(Check, TheProbeInTimeHalvesTheSteps) {
  const LevelRecord level = checked_level<Evolution>(uniform_decay());
  const GoalFindings found = findings_of(level).goals.at(0);
  EXPECT_NEAR(found.change / std::abs(level.goals[0].enriched - std::exp(-2.)), 31. / 32, 0.01);
  EXPECT_GE(found.spaces, 3 * found.change);
}

TEST(Evolution, MarksByTheFractionThatIsGiven) {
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
  ScalarProblem stated(unit_square(6), poisson, std::nullopt);
  stated.problem.add_goal("top", maximum(stated.field.unknown));
  Discrete discrete(stated.problem, 3);
  const Model& model = discrete.model;
  const auto points_for = [&](double tilt) {
    DiscreteProblem problem(model.equation, stated_goals(model.goals, model.equation, *model.mesh),
                            discrete.space.shared_forest(), gauss_quadrature(5));
    Approximation at{std::make_shared<Space>(discrete.space), Vector(discrete.space.size())};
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
  Approximation at{std::make_shared<Space>(discrete.space), Vector(discrete.space.size())};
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
