// What the adjoint of a problem with time cannot see: other peaks, fronts, and layers at walls.
#include "dwr/refinement/pilot_run.hpp"
#include "dwr/time/competing_instants.hpp"
#include "dwr/time/diffusion_layers.hpp"
#include "fem/form/tensor.hpp"
#include "fem/kernel/interpolation.hpp"
#include "pudwr/pudwr.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;

std::vector<Step> unit_steps(int count) {
  std::vector<Step> steps(count);
  for (int n = 0; n < count; ++n) steps[n] = {1. * n, 1};
  return steps;
}

TEST(CompetingInstants, AreInstantsWhoseUncertaintyMayLiftThemOverThePeak) {
  const Vector enriched{0.2, 0.5, 1, 0.5, 0.2, 0.2, 0.6, 0.2};
  const auto rivals_with = [&](double change) {
    Vector base = enriched;
    base[6] -= change;
    return competing_instants_of({.value = 1, .time = 3}, false, unit_steps(8), base, enriched);
  };
  EXPECT_EQ(rivals_with(1e-4).error, 0);
  const CompetingInstants smeared = rivals_with(0.05);
  EXPECT_GT(smeared.error, 0.1);
  EXPECT_EQ(smeared.time, 7);
  EXPECT_GE(smeared.weights[6], 1);
  EXPECT_EQ(smeared.weights[2], 0);
}

TEST(CompetingInstants, OfAFirstTimeComeBeforeIt) {
  const Vector enriched{-1, -0.1, -1, -1, -0.5, 0, 0.5, -0.1};
  const auto error_with_doubt_at = [&](std::size_t step) {
    Vector base = enriched;
    base[step] -= 0.1;
    return competing_instants_of({.value = 6, .time = 6}, true, unit_steps(8), base, enriched)
        .error;
  };
  EXPECT_GT(error_with_doubt_at(1), 0);
  EXPECT_EQ(error_with_doubt_at(7), 0);
}

/// dt(u) = width (Laplace u + reaction(u) / width^2) on a strip. With the cubic reaction, `front`
/// moves up at 1/2.
struct Strip {
  static Expression cubic(const Expression& u) { return 2 * u * (1 - u) * (u - 0.25); }

  Strip(double width, const std::function<Expression(const Expression&)>& reaction)
      : problem(Mesh::rectangle({0, 0}, {0.3, 1})),
        front(1 / (1 + exp((symbols::y - 0.2) / width))) {
    problem.set_time(0, 0.25);
    const auto [u, v] = problem.add_field("u");
    problem.set_residual(
        integral((dt(u) - reaction(u) / width) * v + width * dot(grad(u), grad(v))));
    problem.set_initial(u, front);
    problem.add_goal("burnt", integral(u));
  }

  Problem problem;
  Expression front;
};

TimeWindow window_for(const Problem& problem) {
  const auto stated = std::make_shared<WindowProblem>(
      Formulation{problem.model(), completed(problem.model()), Settings({.degree = 3, .digits = 3}),
                  DataFitter(8)});
  return {0, std::make_shared<Forest>(stated->formulation.model.mesh), stated};
}

/// A window's problem at one instant, with a space of degree 4.
struct OnWindow {
  explicit OnWindow(TimeWindow given)
      : window(std::move(given)),
        timed(window.stated->problem, window.forest, window.stated->formulation.quadrature(), 0),
        space(std::make_shared<Space>(timed.stated.plain().make_space(window.forest, 4))) {}

  Vector values_of(const Expression& function) const {
    Vector u(space->size());
    interpolate(entries_of(function)[0], {}, *space, 0, u, "u");
    return u;
  }

  TimeWindow window;
  TimedProblem timed;
  std::shared_ptr<const Space> space;
};

/// The watch's largest doubt about a function, and how it has varied.
std::pair<double, Spreads> watched(const TimeWindow& window, const Expression& function) {
  OnWindow on(window);
  const FrontWatch watch(on.timed, *on.space);
  const Vector u = on.values_of(function);
  Spreads spreads;
  watch.note({0, 1}, u, spreads);
  if (spreads.empty()) return {0, spreads};
  return {max_norm(watch.defects({0, 1}, u, watch.tail_of(u), spreads)), spreads};
}

TEST(FrontWatch, DoubtsAnUnresolvedFieldOnlyIfItsReactionIsNonlinear) {
  const auto doubt_about = [](const Strip& strip) {
    return watched(window_for(strip.problem), strip.front).first;
  };
  EXPECT_GT(doubt_about({0.01, Strip::cubic}), 1);
  EXPECT_LT(doubt_about({0.5, Strip::cubic}), 0.1);
  EXPECT_EQ(doubt_about({0.01, [](const Expression& u) { return -u; }}), 0);
}

TEST(Scouts, EndOnAMeshThatResolvesTheFrontWhereItTrulyIs) {
  const Strip strip(0.01, Strip::cubic);
  const TimeWindow first = window_for(strip.problem);
  const PilotResult found = pilot_run(first, first_steps(first.stated->formulation.statement),
                                      {4, 2}, watched(first, strip.front).second)
                                .value_or(PilotResult{});
  ASSERT_FALSE(found.windows.empty());
  EXPECT_EQ(found.steps.back().at(1), 0.25);
  const auto doubt_at = [&](double place) {
    return watched(found.windows.back(), 1 / (1 + exp((symbols::y - place) / 0.01))).first;
  };
  EXPECT_LT(doubt_at(0.325), 1);
  EXPECT_GT(doubt_at(0.8), 1);
}

// On a coarse mesh, both spaces and the check agree that the whole strip has burnt.
TEST(ThinFronts, RunAtTheirTrueSpeed) {
  const Level level = solve(Strip(0.005, Strip::cubic).problem, {.digits = 3}).levels.back();
  EXPECT_EQ(level.ending, Ending::accurate);
  EXPECT_NEAR(level.goals[0].enriched, 0.3 * 0.325, level.goals[0].error_bar.value_or(0));
}

TEST(Quenches, MakeLayersAsDeepAsDiffusionGetsOnlyWhereTheWallHasChanged) {
  Problem problem(unit_square(1));
  problem.set_time(0, 1);
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dt(u) * v + 1e-6 * dot(grad(u), grad(v))));
  problem.add_goal("heat", integral(u));
  OnWindow on(window_for(problem));
  const auto layers_for = [&](const Expression& last) {
    return layers_after(0.25, on.timed, on.window.stated->formulation.statement, on.space,
                        on.values_of(1), on.values_of(last));
  };
  EXPECT_THAT(layers_for(1 - exp(-1e3 * symbols::x)),
              ElementsAre(::testing::DoubleNear(2000, 1e-6), 0, 0, 0));
  EXPECT_THAT(layers_for(0.5), ElementsAre(0, 0, 0, 0));
}

}  // namespace
}  // namespace pudwr::test
