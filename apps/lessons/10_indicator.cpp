// An indicator and a marking of one's own: the jumps of u, weighted by those of the adjoint.
#include <cmath>
#include <cstdio>
#include <pudwr/pudwr.hpp>

int main() {
  using namespace pudwr;
  Problem problem(Mesh::rectangle({0, 0}, {4, 1}, 8, 2));
  const Field field = problem.add_field("u");
  const Expression u = field.unknown;
  problem.set_residual(integral(dot(grad(u), grad(field.test)) - field.test));
  problem.add_dirichlet(u, "boundary", 0);
  problem.add_goal("J", at(u, 0.5, 0.5));

  const auto both_jumps = [&](const LevelView& level) {
    std::vector<double> indicators = level.squared_jumps(grad(u));
    const std::vector<double> weights = level.squared_jumps(grad(LevelView::adjoint(u)));
    const std::vector<double> areas = level.integrals(1);
    for (std::size_t cell = 0; cell < areas.size(); ++cell) {
      indicators[cell] = std::sqrt(areas[cell] * indicators[cell] * weights[cell]);
    }
    return indicators;
  };
  const auto worst_third = [](std::span<const double> all) { return mark_fixed_rate(all, 1. / 3); };
  for (const IndicatorRule& rule : {IndicatorRule(both_jumps), IndicatorRule(kelly_indicators)}) {
    const Level last =
        solve(problem, {.tolerance = 5e-5, .own_indicator = rule, .own_marking = worst_third})
            .levels.back();
    std::printf("%6d unknowns: J = %.5f\n", static_cast<int>(last.dofs), last.goals[0].enriched);
  }
}
