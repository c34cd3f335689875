#include "solver/safeguards/regularisation.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "fem/conditions/dirichlet.hpp"
#include "fem/form/structure.hpp"
#include "fem/kernel/interpolation.hpp"
#include "solver/safeguards/solvability.hpp"

namespace pudwr::detail {
namespace {

SymbolicExpression gradient_product(const SymbolicExpression& u, const SymbolicExpression& v) {
  return spatial_derivative(u, 0) * spatial_derivative(v, 0) +
         spatial_derivative(u, 1) * spatial_derivative(v, 1);
}

/// Solves -Laplace u = source for the components that have Dirichlet data, with the values that u
/// holds on the boundary. The other components become zero.
void solve_poisson(const DiscreteEquation& system, double source, Vector& u) {
  Equation poisson;
  poisson.symmetric = poisson.linear = true;
  for (int c = 0; c < system.space().component_count(); ++c) {
    const SymbolicExpression w = symbol(Role::unknown, c);
    const SymbolicExpression v = symbol(Role::test, c);
    const bool is_fixed = !system.space().components()[c].fixed.empty();
    // A tiny mass term keeps the matrix regular on parts of the mesh without a Dirichlet boundary.
    const double mass = 1e-8 / system.integrator().integrate(Form({}, 1), {});
    poisson.residual =
        poisson.residual +
        Form({}, is_fixed ? gradient_product(w, v) + (mass * w - source) * v : w * v);
  }
  DiscreteEquation discrete(poisson, system.integrator(), system.space(), Solver::automatic);
  discrete.linearise(u);
  add_scaled(u, -1, discrete.solve_linearised(discrete.residual(u), 1e-10));
}

/// The form (u - start, v)_H1, where start has Role::direction. Components without a diagonal
/// Jacobian block, such as a pressure, are left out. Each component is weighted so that, for a
/// change of u by its own magnitude, the form is as large as the terms of its equation.
Form h1_distance(DiscreteEquation& system, const Vector& u) {
  system.linearise(u);
  const Vector imbalances = sizes_by_field(system.space(), system.residual(u));
  const Vector scales = system.scales_of(u);
  const Vector signs = signs_of_stiffness(system, u);
  std::set<int> components;
  for (const Coupling& coupling : couplings_of(system.equation().residual)) {
    if (coupling.test.component == coupling.trial.component) {
      components.insert(coupling.test.component);
    }
  }
  const double area = system.integrator().integrate(Form({}, 1), {});
  Form form;
  for (const int c : components) {
    const SymbolicExpression w = symbol(Role::unknown, c) - symbol(Role::direction, c);
    const int field = system.space().components()[c].field;
    const double weight = std::max(system.jacobian().blocks()(field, field),
                                   imbalances[field] / (scales[field] > 0 ? scales[field] : 1));
    form = form +
           (signs[c] < 0 ? -weight : weight) * Form({}, gradient_product(w, symbol(Role::test, c)) +
                                                            w * symbol(Role::test, c) / area);
  }
  return form;
}

class Continuation {
 public:
  Continuation(DiscreteEquation& system, const NewtonOptions& options, Vector& u, int& steps)
      : system_(system),
        options_(options),
        start_(u),
        u_(u),
        steps_(steps),
        distance_(h1_distance(system, u)) {
    options_.max_steps = 40;
    options_.cold = true;
  }

  bool run(double sign) {
    u_ = start_;
    double sigma = sign;
    for (int attempt = 0; !solve(sigma); ++attempt, sigma *= 100) {
      if (attempt == 6) return false;
    }
    double factor = 0.1;
    for (int round = 0; round < 40; ++round) {
      if (solve(0)) return true;
      while (!solve(factor * sigma)) {
        factor = std::sqrt(factor);
        if (factor > 0.95) return false;  // sigma cannot be lowered: probably a fold
      }
      sigma *= factor;
      factor = std::max(std::pow(factor, 1.5), 0.01);
    }
    return false;
  }

 private:
  /// Solves the regularised problem for this sigma. Updates u only on success.
  bool solve(double sigma) {
    Vector trial = u_;
    NewtonReport report;
    if (sigma == 0) {
      report = guarded_newton(system_, options_, trial);
    } else {
      Equation equation = system_.equation();
      equation.residual = equation.residual + sigma * distance_;
      DiscreteEquation regularised(equation, system_.integrator(), system_.space(),
                                   system_.solver(), {{Role::direction, &system_.space(), start_}});
      report =
          guarded_newton(regularised, {.tolerance = 1e-4, .max_steps = options_.max_steps}, trial);
    }
    steps_ += report.steps;
    if (report.converged()) u_ = std::move(trial);
    return report.converged();
  }

  DiscreteEquation& system_;
  NewtonOptions options_;
  Vector start_;
  Vector& u_;
  int& steps_;
  Form distance_;
};

}  // namespace

Vector cold_start(DiscreteEquation& system) {
  const Equation& equation = system.equation();
  const Space& space = system.space();
  Vector u(space.size());
  apply_dirichlet(equation, space, u);
  if (max_norm(u) > 0 && !equation.linear) solve_poisson(system, 0, u);
  for (const DirichletCondition& guess : equation.initial) {
    interpolate(guess.value, guess.part, space, guess.component, u,
                "the initial guess of " + equation.component_names[guess.component]);
  }
  apply_dirichlet(equation, space, u);
  if (std::isfinite(max_norm(system.residual(u)))) return u;

  Vector bump(space.size());
  solve_poisson(system, 1, bump);
  const double height = max_norm(bump);
  bump.resize(space.free_count());
  if (height == 0) std::ranges::fill(bump, 1);
  Vector bumped = u;
  add_scaled(bumped, height == 0 ? 1 : 0.5 / height, bump);
  return std::isfinite(max_norm(system.residual(bumped))) ? bumped : u;
}

bool solve_by_raising_data(DiscreteEquation& system, const NewtonOptions& options,
                           const Vector& start, Vector& u, int& steps) {
  u.assign(start.size(), 0);
  if (!std::isfinite(max_norm(system.residual(u)))) return false;
  // The load increments are powers of two, so that they add up to exactly 1.
  double increment = 0.5;
  for (double done = 0; done < 1;) {
    Vector trial = u;
    add_scaled(trial, increment, start);
    const NewtonReport report =
        guarded_newton(system, {.tolerance = 1e-3, .max_steps = 20, .cold = true}, trial);
    steps += report.steps;
    if (report.converged()) {
      u = std::move(trial);
      done += increment;
    } else if ((increment /= 2) < 1e-3) {
      return false;
    }
  }
  apply_dirichlet(system.equation(), system.space(), u);
  const NewtonReport report = guarded_newton(system, options, u);
  steps += report.steps;
  return report.converged();
}

bool solve_by_continuation(DiscreteEquation& system, const NewtonOptions& options, Vector& u,
                           int& steps) {
  const bool sign_is_known = max_norm(signs_of_stiffness(system, u)) > 0;
  Continuation continuation(system, options, u, steps);
  return continuation.run(1) || (!sign_is_known && continuation.run(-1));
}

}  // namespace pudwr::detail
