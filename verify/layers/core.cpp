// The checks' view of the core.
#include "solver/discrete_problems.hpp"
#include "verify/layers/implementation.hpp"

namespace pudwr::layers {
namespace {

using core::FeFunction;

FeFunction with_free_scaled(const FeFunction& u, double factor) {
  Vector coefficients = u.coefficients();
  for (Index dof = 0; dof < std::ssize(coefficients); ++dof) {
    if (u.space().constraints().is_free(dof)) coefficients[dof] *= factor;
  }
  return u.with(coefficients);
}

class Core : public Implementation {
 public:
  double integrate_monomial(const MeshRecipe& recipe, int n, int a, int b) const override {
    const auto monomial = [=](Point x) { return std::pow(x.x, a) * std::pow(x.y, b); };
    return core::sum(assemble_load(core::integral(monomial), core::Space(recipe.mesh(), 1, n)));
  }

  CellFunction interpolate(const Setup& setup) const override {
    return std::bind_front(&FeFunction::at, interpolant(setup));
  }

  NewtonRun solve(const Setup& setup, double start,
                  const core::StoppingRules& rules) const override {
    const FeFunction first = with_free_scaled(interpolant(setup), start);
    core::DiscreteSystem system(setup.problem.equation(), first);
    Vector u = first.coefficients();
    const core::NewtonResult result = core::Newton(system, rules).solve(u);
    return {u, std::bind_front(&FeFunction::at, first.with(u)), result};
  }

  Estimated estimate(const Setup& setup, double distance) const override {
    const core::Equation equation = setup.problem.equation();
    const core::Functional goal = core::integral(goal_density);
    const auto solve_in = [&](int degree) -> core::PrimalAdjointPair {
      const FeFunction zero(core::Space(setup.recipe.mesh(), degree, gauss_points));
      const FeFunction u = solve_primal(equation, zero, {1e-12}).u;
      return {u, solve_adjoint(equation, u, goal)};
    };
    const core::PrimalAdjointPair enriched = solve_in(setup.degree + 1);
    const core::PrimalAdjointPair base =
        distance == 0 ? solve_in(setup.degree)
                      : core::PrimalAdjointPair{with_free_scaled(enriched.u, 1 + distance),
                                                with_free_scaled(enriched.z, 1 + distance)};
    return {goal(base.u), goal(enriched.u),
            estimate_error(equation, linear_goal(goal), base, enriched)};
  }

 private:
  static FeFunction interpolant(const Setup& setup) {
    return core::interpolate([&](Point x) { return setup.problem.exact(x).value; },
                             core::Space(setup.recipe.mesh(), setup.degree, gauss_points));
  }
};

}  // namespace

const Implementation& the_core() {
  static const Core instance;
  return instance;
}

}  // namespace pudwr::layers
