// The checks' view of the engine.
#include <numbers>

#include "dwr/symbolic/level_solution.hpp"
#include "dwr/symbolic/localisation.hpp"
#include "fem/form/tensor.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/point_evaluation.hpp"
#include "fem/statement/model.hpp"
#include "pudwr/problem.hpp"
#include "solver/safeguards/guarded_newton.hpp"
#include "tests/manufactured/engine_mesh.hpp"
#include "verify/layers/implementation.hpp"

namespace pudwr::layers {
namespace {

using detail::Role;
using symbols::x;
using symbols::y;

Expression bump() { return sin(std::numbers::pi * x) * sin(std::numbers::pi * y); }

Expression formula_of(Solution solution) {
  if (solution == Solution::linear) return 1 + 2 * x - 3 * y;
  if (solution == Solution::quadratic) return x * x + x * y - 2 * y * y + x;
  return exp(x) * bump() + x * x * y;
}

detail::Model model_of(const Manufactured& given, const detail::Forest& forest) {
  const auto flux = [&](const Expression& w) {
    return (given.diffusion + given.nonlinearity * w * w) * grad(w);
  };
  const Expression exact = formula_of(given.solution);
  const Expression f = -div(flux(exact)) + given.reaction * atan(exact);
  Problem problem{Mesh(forest.shared_coarse())};
  const auto [u, v] = problem.add_field("u");
  problem.set_residual(integral(dot(flux(u), grad(v)) + (given.reaction * atan(u) - f) * v));
  problem.add_dirichlet(u, "boundary", exact);
  problem.add_goal("J", integral(bump() * u));
  return detail::completed(problem.model());
}

Vector interpolant_in(const detail::Space& space, const Manufactured& problem) {
  const detail::Forest& forest = space.forest();
  const std::vector<double>& nodes = core::element_nodes(space.components()[0].degree);
  Vector u(space.size());
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    Vector local;
    for (const double eta : nodes) {
      for (const double xi : nodes) {
        local.push_back(problem.exact(forest.map(forest.leaf(cell), {xi, eta}).position).value);
      }
    }
    space.assign(cell, local.data(), u);
  }
  return u;
}

CellFunction evaluator(const std::shared_ptr<const detail::Space>& space, const Vector& u) {
  return [space, u](core::Location at) {
    const detail::QuadraturePoint point{&space->forest(), at.cell, at.reference, 1};
    const auto part = [&](detail::Derivative derivative) {
      return point.value_of(detail::symbol(Role::unknown, 0, derivative),
                            {{Role::unknown, space.get(), u}});
    };
    return Jet{part(detail::Derivative::none),
               {part(detail::Derivative::x), part(detail::Derivative::y)}};
  };
}

void scale_free(const detail::Space& space, double factor, Vector& u) {
  for (Index i = 0; i < space.free_count(); ++i) u[i] *= factor;
}

struct OnEngine {
  explicit OnEngine(const Setup& setup)
      : forest(forest_of(setup.recipe)), model(model_of(setup.problem, *forest)) {}
  detail::EquationSolver solver(int degree) {
    return {model.equation, problem.integrator(), degree, Solver::automatic};
  }

  std::shared_ptr<const detail::Forest> forest;
  detail::Model model;
  detail::DiscreteProblem problem{model.equation,
                                  stated_goals(model.goals, model.equation, *model.mesh), forest,
                                  detail::gauss_quadrature(gauss_points)};
};

class Engine : public Implementation {
 public:
  double integrate_monomial(const MeshRecipe& recipe, int n, int a, int b) const override {
    const detail::Form form({}, detail::entries_of(pow(x, a) * pow(y, b))[0]);
    return detail::Integrator(forest_of(recipe), n).integrate(form, {});
  }

  CellFunction interpolate(const Setup& setup) const override {
    const auto space = std::make_shared<detail::Space>(
        forest_of(setup.recipe), std::vector<detail::ComponentSpace>{{setup.degree}});
    return evaluator(space, interpolant_in(*space, setup.problem));
  }

  NewtonRun solve(const Setup& setup, double start,
                  const core::StoppingRules& rules) const override {
    OnEngine engine(setup);
    detail::EquationSolver solver = engine.solver(setup.degree);
    Vector u = interpolant_in(*solver.space, setup.problem);
    scale_free(*solver.space, start, u);
    const detail::NewtonOptions options{
        .tolerance = rules.tolerance, .linear_tolerance = 1e-12, .max_steps = rules.max_steps};
    const detail::NewtonReport report = guarded_newton(solver.system, options, u);
    return {u, evaluator(solver.space, u), {report.failure, report.steps}};
  }

  Estimated estimate(const Setup& setup, double distance) const override {
    OnEngine engine(setup);
    detail::DiscreteProblem& problem = engine.problem;
    const auto solve_in = [&](int degree) {
      detail::EquationSolver solver = engine.solver(degree);
      detail::PrimalAdjointPair pair = solve_primal(problem, solver, nullptr, {.tolerance = 1e-12});
      solve_adjoint(problem, solver, {1}, nullptr, 1e-13, pair);
      return pair;
    };
    const detail::PrimalAdjointPair enriched = solve_in(setup.degree + 1);
    detail::PrimalAdjointPair base = distance == 0 ? solve_in(setup.degree) : enriched;
    scale_free(*base.space, 1 + distance, base.u);
    scale_free(*base.space, 1 + distance, base.z);
    base.functionals = problem.functionals(*base.space, base.u);

    const detail::Estimate parts = estimate_error(problem, {1}, base, enriched);
    const detail::Form goal = problem.goals().tangent({1});
    const detail::Localisation localisation(problem.integrator(),
                                            {engine.model.equation.residual, goal, goal});
    core::Estimate all{parts.eta_primal, parts.eta_adjoint, parts.eta_h(),
                       parts.eta_k,      parts.eta_R,       parts.eta_D};
    all.eta_by_vertex = localisation.shares(bind_solutions(problem, base, enriched)).by_vertex;
    all.eta_D_by_cell = parts.eta_D_by_cell;
    all.indicators = parts.indicators;
    return {base.functionals[0], enriched.functionals[0], all};
  }
};

}  // namespace

const Implementation& the_engine() {
  static const Engine instance;
  return instance;
}

}  // namespace pudwr::layers
