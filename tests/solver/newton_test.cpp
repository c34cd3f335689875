#include "solver/safeguards/newton_options.hpp"
#include "solver/safeguards/regularisation.hpp"
#include "solver/safeguards/solve_equation.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/models.hpp"

namespace pudwr::test {
namespace {

using namespace detail;
using core::DeuflhardRule;
using core::Newton;

/// f(u) = 0 for one number.
class OneEquation : public ScaledSystem {
 public:
  using Function = double (*)(double);
  OneEquation(Function function, Function derivative)
      : function_(function), derivative_(derivative) {}
  Vector residual(ConstView u) override { return {function_(u[0])}; }
  void linearise(ConstView u) override { slope_ = derivative_(u[0]); }
  Vector solve_linearised(ConstView b, double /*tolerance*/) override { return {b[0] / slope_}; }
  bool has_energy() const override { return false; }

 private:
  Function function_;
  Function derivative_;
  double slope_ = 0;
};

TEST(DeuflhardRule, StopsOnSmallContractingUpdatesOnly) {
  DeuflhardRule rule(1e-8);
  EXPECT_FALSE(rule.is_met_after(1e-3, 1));
  EXPECT_TRUE(rule.is_met_after(1e-9, 1));
  EXPECT_FALSE(rule.is_met_after(2e-9, 1));  // growing
  EXPECT_TRUE(rule.is_met_after(0, 1));
  EXPECT_TRUE(rule.is_met_after(0, 0));  // 0/0
}

TEST(Newton, DampingRescuesAStartFromWhichFullStepsDiverge) {
  OneEquation system([](double u) { return std::atan(u - 1); },
                     [](double u) { return 1 / (1 + (u - 1) * (u - 1)); });
  Vector u{10};
  EXPECT_TRUE(guarded_newton(system, {}, u).converged());
  EXPECT_NEAR(u[0], 1, 1e-12);
}

TEST(Newton, TheLineSearchBacksOutOfWhereTheResidualIsUndefined) {
  OneEquation system([](double u) { return std::log(u); }, [](double u) { return 1 / u; });
  Vector u{50};  // the full step goes to -146
  EXPECT_TRUE(guarded_newton(system, {}, u).converged());
  EXPECT_NEAR(u[0], 1, 1e-12);
}

TEST(Newton, TheGoalBalancedRuleStopsSoonerAndWithinItsLimit) {
  OneEquation system([](double u) { return u * u - 2; }, [](double u) { return 2 * u; });
  Vector tight{5};
  Vector balanced{5};
  const UpdateRule rule =
      goal_balanced_rule([](const Vector&, const Vector& update) { return update[0]; }, 0.05);
  EXPECT_LT(guarded_newton(system, {.early_stop = rule}, balanced).steps,
            guarded_newton(system, {}, tight).steps);
  EXPECT_NEAR(balanced[0], tight[0], 0.05);
}

double residual_after_cold_start(const Problem& problem) {
  Discrete discrete(problem, 2);
  Vector u;
  solve_equation(discrete.system, {}, u);
  return max_norm(discrete.system.residual(u));
}

TEST(ColdStart, GetsOffTheDegenerateZeroOfThePLaplacian) {
  for (const double p : {1.2, 1.5, 3., 4., 10.}) {
    EXPECT_LT(residual_after_cold_start(
                  ScalarProblem(unit_square(4),
                                [p](auto u, auto v) { return dot(p_flux(u, p), grad(v)) - v; })
                      .problem),
              1e-6)
        << p;
  }
}

TEST(ColdStart, HandlesHardNonlinearities) {
  const std::vector<ScalarProblem::Integrand> integrands{
      [](auto u, auto v) { return norm(grad(u)) * dot(grad(u), grad(v)) - v; },
      [](auto u, auto v) {
        return v - dot(grad(u), grad(u)) * dot(grad(u), grad(v));
      },  // a Jacobian of exactly zero
      [](auto u, auto v) {
        return u * u * dot(grad(u), grad(v)) + 0.01 * dot(grad(u), grad(v)) - 10 * v;
      },
      [](auto u, auto v) { return dot(grad(u), grad(v)) + (exp(5 * u) - 1e4) * v; },
      [](auto u, auto v) { return dot(grad(u), grad(v)) - v / sqrt(u); }};
  for (std::size_t i = 0; i < integrands.size(); ++i) {
    EXPECT_LT(residual_after_cold_start(ScalarProblem(unit_square(4), integrands[i]).problem), 1e-7)
        << i;
  }
}

Problem neo_hookean(const Mesh& mesh, const Expression& load,
                    const std::optional<Expression>& right_end) {
  Problem problem(mesh);
  const Expression u = problem.add_field("u", {.vector = true}).unknown;
  const Expression f = symbols::identity + grad(u);
  problem.set_energy(integral(inner(f, f) / 2 - log(det(f)) + pow(log(det(f)), 2) - dot(load, u)));
  problem.add_dirichlet(u, "left", stack(0, 0));
  if (right_end) problem.add_dirichlet(u, "right", *right_end);
  problem.add_goal("J", integral(u[0]));
  return problem;
}

TEST(LineSearch, BacksOffFromInvertedCells) {
  Discrete discrete(neo_hookean(unit_square(2), stack(-6, 0), std::nullopt), 1);
  const Iterate start = make_iterate(discrete.system, Vector(discrete.space.size()));
  discrete.system.linearise(start.u);
  Vector update(start.residual.size());
  add_scaled(update, -1, discrete.system.solve_linearised(start.residual, 1e-10));
  ASSERT_TRUE(std::isnan(step_from(discrete.system, start, update, 1).residual_norm));
  Vector u;
  solve_equation(discrete.system, {}, u);
  EXPECT_LT(max_norm(discrete.system.residual(u)), 1e-10);
}

TEST(ColdStart, RaisesDirichletDataThatWouldInvertCells) {
  const Expression turned = stack((1.5 - symbols::y) * std::sin(1 / 1.5) - 1,
                                  (1.5 - symbols::y) * (1 - std::cos(1 / 1.5)));
  const Problem problem =
      neo_hookean(Mesh::rectangle({0, -0.25}, {1, 0.25}, 4, 2), stack(0, 0), turned);
  Discrete discrete(problem, 3);
  ASSERT_TRUE(std::isnan(max_norm(discrete.system.residual(cold_start(discrete.system)))));
  Vector u;
  solve_equation(discrete.system, {}, u);
  EXPECT_LT(max_norm(discrete.system.residual(u)), 1e-10);
}

TEST(Newton, ThePlainOneDampsAndStopsByEitherRule) {
  OneEquation system([](double u) { return std::atan(u - 1); },
                     [](double u) { return 1 / (1 + (u - 1) * (u - 1)); });
  Vector tight{10};
  const core::NewtonResult report = Newton(system, {}).solve(tight);
  EXPECT_TRUE(report.converged());
  EXPECT_NEAR(tight[0], 1, 1e-12);
  Vector early{10};
  const UpdateRule rule =
      goal_balanced_rule([](const Vector&, const Vector& update) { return update[0]; }, 0.01);
  EXPECT_LT(Newton(system, {.early_stop = rule}).solve(early).steps, report.steps);
  EXPECT_NEAR(early[0], 1, 0.011);
  Vector hopeless{1};
  OneEquation rootless([](double u) { return u * u + 1; }, [](double u) { return 2 * u + 1e-3; });
  EXPECT_FALSE(Newton(rootless, {}).solve(hopeless).converged());
}

}  // namespace
}  // namespace pudwr::test
