// The first rows of the paper's Table 1, on the layers' own files alone: plain assembly, Newton's
// method with UMFPACK, the estimator and Algorithm 3. Usage: table_1 [TOLERANCE]
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "dwr/adaptive_loop.hpp"
#include "dwr/level_solution.hpp"
#include "pudwr/marking.hpp"

namespace {

using namespace pudwr;
using namespace pudwr::detail;

/// (-1, 1)^2 in 2 x 2 cells.
std::shared_ptr<const CoarseMesh> make_square() {
  auto mesh = std::make_shared<CoarseMesh>();
  for (const double y : {-1, 0, 1}) {
    for (const double x : {-1, 0, 1}) mesh->nodes.push_back({x, y});
  }
  for (const Index node : {0, 1, 3, 4}) mesh->add_cell({node, node + 1, node + 3, node + 4});
  mesh->connect();
  return mesh;
}

/// One component of (eps^2 + |grad w|^2)^((p - 2)/2) grad w, for p = 4 and eps = 1e-10.
Scalar flux(const Scalar& w, int direction) {
  const Scalar w_x = spatial_derivative(w, 0);
  const Scalar w_y = spatial_derivative(w, 1);
  return (1e-20 + w_x * w_x + w_y * w_y) * (direction == 0 ? w_x : w_y);
}

/// A(u)(v) = (flux(u), grad v) - (f, v), with u = 0 on the boundary. The source f is made so that
/// the solution is known, and has a cone tip at the origin.
Equation make_equation(const CoarseMesh& mesh) {
  const Scalar x = symbol(Role::geometry, position_x);
  const Scalar y = symbol(Role::geometry, position_y);
  const Scalar u = symbol(Role::unknown, 0);
  const Scalar v = symbol(Role::test, 0);
  const Scalar solution = apply(Op::sqrt, {x * x + y * y}) * (x * x - 1) * (y * y - 1);
  const Scalar f =
      -(spatial_derivative(flux(solution, 0), 0) + spatial_derivative(flux(solution, 1), 1));

  const Measure domain{Measure::Kind::cells};
  const Measure boundary{Measure::Kind::sides, mesh.tag("boundary").members};
  Equation equation;
  equation.fields = {{"u"}};
  equation.component_names = {"u"};
  equation.residual = Form(domain, flux(u, 0) * spatial_derivative(v, 0) +
                                       flux(u, 1) * spatial_derivative(v, 1) - f * v);
  equation.dirichlet = {{0, boundary, 0}};
  return equation;
}

/// J(u) = u(0, 0), whose exact value is 0.
Goals make_goal() {
  const Scalar u = symbol(Role::unknown, 0);
  const Measure origin{Measure::Kind::point, {}, {0, 0}};
  const Scalar value_at_origin(Node{Op::point_value, {u, 0, 0}});
  return {{{"J", value_at_origin}}, [&](const Scalar&) { return Form(origin, u); }};
}

/// A row of the table.
struct Row {
  int level;
  long dofs;
  double eta;
  double eta_h;
  double error;
};

/// Q1 elements, enriched by Q2.
class Example : public Discretisation<Row> {
 public:
  Row solve_and_estimate(std::span<const Row> earlier) override {
    PlainProblem problem(equation_, make_goal(), forest_, 4);  // 4 x 4 Gauss points
    const bool is_first = earlier.empty();
    solution_ =
        solve_level(problem, std::make_unique<PlainSolver>(equation_, problem.plain, 1),
                    std::make_unique<PlainSolver>(equation_, problem.plain, 2), {},
                    is_first ? nullptr : &solution_.enriched, is_first ? nullptr : &solution_);
    const double value = problem.goals().values(solution_.base.functionals)[0];
    return {static_cast<int>(earlier.size()) + 1, solution_.base.space->node_count(),
            solution_.estimate.eta(), solution_.estimate.eta_h(), 0 - value};
  }

  void refine(const Row& /*level*/) override {
    const std::vector<std::size_t> marked = mark_fixed_rate(solution_.estimate.indicators, 0.1);
    forest_ = std::make_shared<Forest>(
        forest_->refined(std::vector<Index>(marked.begin(), marked.end())));
  }

 private:
  std::shared_ptr<const Forest> forest_ = std::make_shared<Forest>(make_square());
  Equation equation_ = make_equation(forest_->coarse());
  LevelSolution solution_;
};

/// The paper's stopping rule.
class Tolerance : public Target<Row> {
 public:
  explicit Tolerance(double tolerance) : tolerance_(tolerance) {}
  bool ends_run(std::span<Row> levels) override {
    return std::abs(levels.back().eta_h) <= tolerance_;
  }

 private:
  double tolerance_;
};

void print(const Row& row) {
  std::printf("%5d %6ld %6.3f %11.3f %9.2e %9.2e %9.2e\n", row.level, row.dofs,
              std::abs(row.eta / row.error), std::abs(row.eta_h / row.error), std::abs(row.eta),
              std::abs(row.eta_h), std::abs(row.error));
}

}  // namespace

int main(int argc, char** argv) try {
  const double wanted = argc > 1 ? std::atof(argv[1]) : 0.05;
  if (!(wanted > 0)) throw InputError("the tolerance must be a positive number");
  Example example;
  Tolerance tolerance(wanted);
  std::printf("level   dofs  I_eff I_eff_gamma     |eta|   |eta_h|     error\n");
  AdaptiveLoop<Row>(example, tolerance).run(print);
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\n", error.what());
  return 1;
}
