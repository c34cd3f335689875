#include "verify/layers/checks.hpp"

#include "fem/gauss.hpp"

namespace pudwr::layers {
namespace {

using core::max_norm;

const Manufactured smooth_poisson{Solution::smooth};
const Manufactured smooth_diffusion{.solution = Solution::smooth, .nonlinearity = 1};
/// Far from the solution atan is flat, so a full Newton step overshoots by more than the error.
const Manufactured smooth_reaction{.solution = Solution::smooth, .diffusion = 1e-3, .reaction = 1};

enum class Norm { l2, h1 };

double error_in(Norm norm, const Setup& setup, const CellFunction& u) {
  const core::Mesh mesh = setup.recipe.mesh();
  const core::QuadratureRule& rule = core::gauss_rule(4);
  double square = 0;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (int q = 0; q < 16; ++q) {
      const Point reference{rule.points[q % 4], rule.points[q / 4]};
      const auto [position, d_xi, d_eta] = mesh.map(cell, reference);
      const Jet error = setup.problem.exact(position) - u({cell, reference});
      square += (norm == Norm::l2 ? error.value * error.value
                                  : core::dot(error.gradient, error.gradient)) *
                rule.weights[q % 4] * rule.weights[q / 4] * core::cross(d_xi, d_eta);
    }
  }
  return std::sqrt(square);
}

/// The largest of a figure over five random meshes, each refined three times.
double worst_on_random_meshes(const std::function<double(const MeshRecipe&)>& figure) {
  Vector figures;
  for (unsigned seed = 1; seed <= 5; ++seed) figures.push_back(figure(random_mesh(seed, 3)));
  return max_norm(figures);
}

/// A mesh with hanging nodes, and then uniform refinements.
MeshRecipe refined_mesh(int times) { return random_mesh(1, 1).refined_everywhere(times); }

double order_in_h(const std::function<double(const MeshRecipe&)>& error) {
  return std::log2(std::abs(error(refined_mesh(2)) / error(refined_mesh(3))));
}

/// Between the values that two neighbours have at a point of their common side.
double largest_jump(const core::Mesh& mesh, const CellFunction& u) {
  Vector jumps;
  for (Index cell = 0; cell < mesh.cell_count(); ++cell) {
    for (int side = 0; side < 4; ++side) {
      const std::vector<Index> across = mesh.neighbours(cell, side);
      if (across.size() != 1) continue;
      const Point here = core::point_on_side(side, 0.3);
      const Point there = core::invert_map([&](Point at) { return mesh.map(across[0], at); },
                                           mesh.map(cell, here).position);
      jumps.push_back(u({cell, here}).value - u({across[0], there}).value);
    }
  }
  return max_norm(jumps);
}

std::string element(int degree) { return "Q" + std::to_string(degree); }

void add_mesh_checks(std::vector<Check>& checks) {
  for (const int k : {1, 2}) {
    const Manufactured polynomial{k == 1 ? Solution::linear : Solution::quadratic};
    checks.push_back({"mesh", "Patch test, " + element(k) + ": error in H1",
                      k == 1 ? "linear" : "quadratic", 0, 1e-11, [=](const Implementation& code) {
                        return worst_on_random_meshes([&](const MeshRecipe& recipe) {
                          const Setup setup{polynomial, recipe, k};
                          return error_in(Norm::h1, setup, code.solve(setup, 0, {1e-12}).u);
                        });
                      }});
    checks.push_back(
        {"mesh", "Interpolation, " + element(k) + ": jump across edges, hanging or not", "smooth",
         0, 1e-12, [=](const Implementation& code) {
           return worst_on_random_meshes([&](const MeshRecipe& recipe) {
             return largest_jump(recipe.mesh(), code.interpolate({smooth_poisson, recipe, k}));
           });
         }});
    checks.push_back({"mesh", "Interpolation, " + element(k) + ": order in L2", "smooth", k + 0.9,
                      k + 1.1, [=](const Implementation& code) {
                        return order_in_h([&](const MeshRecipe& recipe) {
                          const Setup setup{smooth_poisson, recipe, k};
                          return error_in(Norm::l2, setup, code.interpolate(setup));
                        });
                      }});
  }
}

/// The relative error of the n-point rule for (x y)^degree on one square cell.
double gauss_error(const Implementation& code, int n, int degree) {
  const MeshRecipe square{{{0, 0}, {1, 0}, {0, 1}, {1, 1}}, {{0, 1, 2, 3}}};
  return std::abs(code.integrate_monomial(square, n, degree, degree) * std::pow(degree + 1, 2) - 1);
}

void add_fem_checks(std::vector<Check>& checks) {
  checks.push_back({"fem", "Gauss rules of n = 2 to 8 points: largest error up to degree 2n - 1",
                    "monomials", 0, 1e-14, [](const Implementation& code) {
                      Vector errors;
                      for (int n = 2; n <= 8; ++n) {
                        for (int degree = 0; degree < 2 * n; ++degree) {
                          errors.push_back(gauss_error(code, n, degree));
                        }
                      }
                      return max_norm(errors);
                    }});
  // The rule gives 7/36 for the integral of x^4, which is 1/5.
  checks.push_back({"fem", "Gauss rule of 2 points: error at degree 4, in theory 71/1296",
                    "monomials", 0.05478, 0.05479,
                    [](const Implementation& code) { return gauss_error(code, 2, 4); }});
  for (const int k : {1, 2}) {
    for (const Norm norm : {Norm::l2, Norm::h1}) {
      const int order = norm == Norm::l2 ? k + 1 : k;
      checks.push_back({"fem", element(k) + ": order in " + (norm == Norm::l2 ? "L2" : "H1"),
                        "smooth, nonlinear diffusion", order - 0.1, order + 0.1,
                        [=](const Implementation& code) {
                          return order_in_h([&](const MeshRecipe& recipe) {
                            const Setup setup{smooth_diffusion, recipe, k};
                            return error_in(norm, setup, code.solve(setup, 0, {1e-11}).u);
                          });
                        }});
    }
  }
}

double distance_between(const NewtonRun& a, const NewtonRun& b) {
  return max_norm(core::plus_scaled(a.coefficients, -1, b.coefficients));
}

void add_solver_checks(std::vector<Check>& checks) {
  const auto run = [](const Implementation& code, double tolerance, int max_steps = 50) {
    return code.solve({smooth_diffusion, refined_mesh(1)}, 1.5, {tolerance, {}, max_steps});
  };
  const auto error_after = [=](const Implementation& code, int steps) {
    return distance_between(run(code, 1e-13, steps), run(code, 1e-13));
  };
  const auto update = [=](const Implementation& code, int step) {
    return distance_between(run(code, 1e-13, step), run(code, 1e-13, step - 1));
  };
  const std::string name = "smooth, nonlinear diffusion";
  checks.push_back({"solver", "Newton's method: order over steps 2 to 4", name, 1.9, 2.1,
                    [=](const Implementation& code) {
                      return std::log(error_after(code, 4) / error_after(code, 3)) /
                             std::log(error_after(code, 3) / error_after(code, 2));
                    }});
  checks.push_back({"solver", "Deuflhard's estimate over the true error, after step 2", name, 0.95,
                    1.05, [=](const Implementation& code) {
                      return core::deuflhard_estimate(update(code, 3), update(code, 2)) /
                             error_after(code, 2);
                    }});
  checks.push_back({"solver", "The same, with the last update taken off both", name, 0.5, 2,
                    [=](const Implementation& code) {
                      return (core::deuflhard_estimate(update(code, 3), update(code, 2)) -
                              update(code, 3)) /
                             (error_after(code, 2) - update(code, 3));
                    }});
  checks.push_back({"solver",
                    "Deuflhard's rule, tolerances 1e-1 to 1e-10: largest error over tolerance",
                    name, 0, 1, [=](const Implementation& code) {
                      const NewtonRun converged = run(code, 1e-13);
                      Vector ratios;
                      for (int digits = 1; digits <= 10; ++digits) {
                        const double tolerance = std::pow(10., -digits);
                        const NewtonRun stopped = run(code, tolerance);
                        if (!stopped.result.converged()) return HUGE_VAL;
                        ratios.push_back(distance_between(stopped, converged) /
                                         (tolerance * max_norm(converged.coefficients)));
                      }
                      return max_norm(ratios);
                    }});
}

/// atan(u) = 0. From u = 1.3917, full Newton steps jump between u and -u.
struct Arctangent : core::NonlinearSystem {
  Vector residual(core::ConstView u) override { return {std::atan(u[0])}; }
  void linearise(core::ConstView u) override { slope = 1 / (1 + u[0] * u[0]); }
  Vector solve_linearised(core::ConstView b, double /*tolerance*/) override {
    return {b[0] / slope};
  }
  double slope = 0;
};

void add_damping_checks(std::vector<Check>& checks) {
  // The line search is one function, which both implementations call.
  checks.push_back({"solver", "Line search where full steps cycle: Newton steps", "atan(u) = 0", 2,
                    4, [](const Implementation& /*code*/) {
                      Arctangent system;
                      Vector u{1.3917};
                      return core::Newton(system, {}).solve(u).steps;
                    }});
  const Setup flat{smooth_reaction, refined_mesh(1)};
  checks.push_back({"solver", "Damping, from 20 times the solution: steps", "smooth, reaction", 3,
                    25, [=](const Implementation& code) {
                      return code.solve(flat, 20, {1e-10, {}, 50}).result.steps;
                    }});
  checks.push_back({"solver", "The same: distance from the solution that a good start gives",
                    "smooth, reaction", 0, 1e-9, [=](const Implementation& code) {
                      return distance_between(code.solve(flat, 20, {1e-10, {}, 50}),
                                              code.solve(flat, 1, {1e-10}));
                    }});
}

/// The true error, the effectivity index and the saturation constant on one mesh.
struct GoalError {
  GoalError(const Implementation& code, const MeshRecipe& recipe, int degree) {
    const Estimated level = code.estimate({smooth_diffusion, recipe, degree}, 0);
    error = exact_goal_of_smooth_solution() - level.value;
    effectivity = level.estimate.eta() / error;
    effectivity_of_eta_h = (level.estimate.eta_h + level.estimate.eta_D) / error;
    saturation = std::abs((exact_goal_of_smooth_solution() - level.enriched_value) / error);
  }
  double error;
  double effectivity;
  double effectivity_of_eta_h;
  double saturation;
};

void add_dwr_checks(std::vector<Check>& checks) {
  const std::string name = "smooth, nonlinear diffusion";
  for (const int k : {1, 2}) {
    checks.push_back({"dwr", element(k) + ": order of the goal's error", name, 2 * k - 0.2,
                      2 * k + 0.2, [=](const Implementation& code) {
                        return order_in_h([&](const MeshRecipe& recipe) {
                          return GoalError(code, recipe, k).error;
                        });
                      }});
  }
  checks.push_back(
      {"dwr", "Effectivity on the finest mesh", name, 0.999, 1.001,
       [](const Implementation& code) { return GoalError(code, refined_mesh(3), 1).effectivity; }});
  checks.push_back({"dwr", "Effectivity without the remainder: order with which it tends to 1",
                    name, 1.8, 2.2, [](const Implementation& code) {
                      return order_in_h([&](const MeshRecipe& recipe) {
                        return GoalError(code, recipe, 1).effectivity_of_eta_h - 1;
                      });
                    }});
}

double identity_defect(const Estimated& level) {
  const core::Estimate& parts = level.estimate;
  const double eta = core::sum(parts.eta_by_vertex) + parts.eta_k + parts.eta_R + parts.eta_D;
  return std::abs(eta / (level.enriched_value - level.value) - 1);
}

void add_estimator_checks(std::vector<Check>& checks) {
  const std::string name = "smooth, nonlinear diffusion";
  checks.push_back(
      {"dwr", "Remainder: order in the distance from the enriched solutions", name, 2.95, 3.05,
       [](const Implementation& code) {
         const auto remainder = [&](double distance) {
           return code.estimate({smooth_diffusion, refined_mesh(0)}, distance).estimate.eta_R;
         };
         return std::log2(remainder(0.02) / remainder(0.01));
       }});
  checks.push_back({"dwr",
                    "Sum of the eta_i and the other parts, against J(u2) - J(u): relative defect",
                    name, 0, 1e-9, [](const Implementation& code) {
                      return worst_on_random_meshes([&](const MeshRecipe& recipe) {
                        return identity_defect(code.estimate({smooth_diffusion, recipe}, 0));
                      });
                    }});
  checks.push_back(
      {"dwr", "The same, for u and z that are 10 % from solving their problems", name, 0, 1e-9,
       [](const Implementation& code) {
         return identity_defect(code.estimate({smooth_diffusion, refined_mesh(0)}, 0.1));
       }});
  checks.push_back(
      {"dwr", "Sum of the cells' indicators, against the sizes of all shares: relative defect",
       "smooth, Poisson", 0, 1e-9, [](const Implementation& code) {
         return worst_on_random_meshes([&](const MeshRecipe& recipe) {
           const core::Estimate parts = code.estimate({smooth_poisson, recipe}, 0).estimate;
           double sizes = 0;
           for (const Vector& shares : {parts.eta_by_vertex, parts.eta_D_by_cell}) {
             for (const double share : shares) sizes += std::abs(share);
           }
           return core::sum(parts.indicators) / sizes - 1;
         });
       }});
  checks.push_back({"dwr", "Saturation constant b: largest on the random meshes", name, 0, 0.1,
                    [](const Implementation& code) {
                      return worst_on_random_meshes([&](const MeshRecipe& recipe) {
                        return GoalError(code, recipe, 1).saturation;
                      });
                    }});
  checks.push_back({"dwr", "Two-sided bound: largest distance of the effectivity from 1, over b",
                    name, 0, 1.0001, [](const Implementation& code) {
                      return worst_on_random_meshes([&](const MeshRecipe& recipe) {
                        const GoalError level(code, recipe, 1);
                        return (level.effectivity - 1) / level.saturation;
                      });
                    }});
}

}  // namespace

std::vector<Check> all_checks() {
  std::vector<Check> checks;
  add_mesh_checks(checks);
  add_fem_checks(checks);
  add_solver_checks(checks);
  add_damping_checks(checks);
  add_dwr_checks(checks);
  add_estimator_checks(checks);
  return checks;
}

}  // namespace pudwr::layers
