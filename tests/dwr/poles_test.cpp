#include "dwr/analysis/poles.hpp"
#include "fem/form/tensor.hpp"
#include "fem/kernel/interpolation.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;
using Reaction = std::function<Expression(const Expression&)>;

/// Two cells, over which u falls from 1 to -0.5.
struct FallingField {
  explicit FallingField(const Reaction& reaction)
      : discrete(ScalarProblem(
                     Mesh::rectangle({0, 0}, {1, 1}, 2, 1),
                     [&](auto w, auto v) { return poisson(w, v) + reaction(w) * v; }, std::nullopt)
                     .problem,
                 2) {
    interpolate(entries_of(1 - 1.5 * symbols::x)[0], {}, discrete.space, 0, u, "it");
  }

  std::vector<Index> crossings(const Form& form) const {
    return PoleWatch(form, discrete.space.forest(), 4).crossings(at);
  }

  Discrete discrete;
  const Form& residual = discrete.model.equation.residual;
  Vector u = Vector(discrete.space.size());
  Arguments at{{Role::unknown, &discrete.space, u}};
};

TEST(PoleWatch, TellsAPoleFromARemovableOrGuardedOne) {
  const auto crossings_of = [](const Reaction& reaction) {
    const FallingField field(reaction);
    return field.crossings(field.residual);
  };
  EXPECT_THAT(crossings_of([](auto u) { return u / (0.1 + u); }), ElementsAre(1));
  EXPECT_THAT(crossings_of([](auto u) { return u / pow(u - 0.6, 2); }), ElementsAre(0));
  EXPECT_THAT(crossings_of([](auto u) { return u / (0.6 + u); }), ElementsAre());
  EXPECT_THAT(crossings_of([](auto u) { return sin(u - 0.1) / (u - 0.1); }), ElementsAre());
  EXPECT_THAT(crossings_of([](auto u) { return where(u > 0, u / (0.1 + u), 0); }), ElementsAre());
}

TEST(PoleWatch, FindsNoneInAFencedResidualWhichIsTheSameBeforeThePole) {
  FallingField field([](auto u) { return u / (0.1 + u); });
  Integrator& integrator = field.discrete.integrator;
  const Form fenced = with_poles_fenced(field.residual, integrator, field.at);
  EXPECT_THAT(field.crossings(fenced), ElementsAre());
  const auto on_first_cell = [&](const Form& form) {
    return integrator.integrate_by_cell(form.with(Role::test, Role::unknown), field.at)[0];
  };
  EXPECT_NEAR(on_first_cell(fenced), on_first_cell(field.residual), 1e-14);
}

TEST(PoleWatch, DeniesABarToASolutionBeyondThePole) {
  ScalarProblem stated(
      unit_square(1),
      [](auto u, auto v) { return 1e-8 * dot(grad(u), grad(v)) + u / (0.1 + u) * v; }, 1);
  const Level last = solve(stated.problem, {.max_levels = 3, .degree = 2}).levels.back();
  ASSERT_LT(last.goals[0].enriched, -1);
  EXPECT_FALSE(last.goals[0].error_bar);
  EXPECT_THAT(last.warnings, ::testing::Contains(HasSubstr("pole")));
}

}  // namespace
}  // namespace pudwr::test
