// The solutions of all exercises.
#include "apps/lessons/exercises/checks.hpp"
#include "dwr/localisation.hpp"

using namespace pudwr::core;

// Lesson 1
double goal_from_adjoint(double (*f)(Point), const FeFunction& z) {
  double total = 0;
  CellValues values(z.space());
  for (Index cell = 0; cell < z.space().mesh().cell_count(); ++cell) {
    values.move_to(cell);
    for (int q = 0; q < values.point_count(); ++q) {
      total += f(values.position(q)) * values.function(q, z.coefficients()).value * values.dx(q);
    }
  }
  return total;
}

// Lesson 2
double residual(double (*f)(Point), const FeFunction& u, const FeFunction& w) {
  double total = 0;
  CellValues u_values(u.space());
  CellValues w_values(w.space());
  for (Index cell = 0; cell < u.space().mesh().cell_count(); ++cell) {
    u_values.move_to(cell);
    w_values.move_to(cell);
    for (int q = 0; q < u_values.point_count(); ++q) {
      const Jet u_q = u_values.function(q, u.coefficients());
      const Jet w_q = w_values.function(q, w.coefficients());
      total +=
          (f(u_values.position(q)) * w_q.value - dot(u_q.gradient, w_q.gradient)) * u_values.dx(q);
    }
  }
  return total;
}

// Lesson 3
Vector hat_coefficients(const Mesh& mesh, Index vertex) {
  Vector values(mesh.vertex_count());
  values[vertex] = 1;
  for (const auto& [hanging, ends] : mesh.hanging_nodes()) {
    values[hanging] = (values[ends[0]] + values[ends[1]]) / 2;
  }
  return values;
}

// Lesson 4
std::vector<std::size_t> mark(const Level& level) {
  return pudwr::mark_fixed_rate(share_among_cells(level.mesh(), level.estimate.primal_by_vertex),
                                0.1);
}

// Lesson 5
double iteration_error(const Equation& equation, const FeFunction& u,
                       const Functional& goal_derivative) {
  DiscreteSystem system(equation, u);
  system.linearise(u.coefficients());
  return -goal_derivative(u.with(system.solve_linearised(system.residual(u.coefficients()), 0)));
}

// Lesson 6
Goal quotient_goal(Point a, Point b) {
  return {[=](const FeFunction& u) { return u(a) / u(b); },
          [=](const FeFunction& u) {
            return 1 / u(b) * point_value(a) + -u(a) / (u(b) * u(b)) * point_value(b);
          }};
}

// Lesson 7
double estimated_saturation(const std::array<double, 3>& enriched, double value) {
  const double last_change = enriched[2] - enriched[1];
  const double factor = last_change / (enriched[1] - enriched[0]);
  const double limit = enriched[2] + last_change * factor / (1 - factor);
  return std::abs((limit - enriched[2]) / (limit - value));
}

int main() {
  return check_duality(goal_from_adjoint) | check_residual(residual) | check_hat(hat_coefficients) |
         check_primal_marking(mark) | check_iteration_error(iteration_error) |
         check_quotient(quotient_goal) | check_saturation(estimated_saturation);
}
