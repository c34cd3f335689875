// Some rows of the benchmark of features, stated through the library. Prints the unknowns.
// Usage: pudwr_bench_features FEATURE SIZE, in the folder with that row's mesh or table.
#include <cmath>
#include <iostream>
#include <map>
#include <numbers>
#include <pudwr/inspection.hpp>
#include <pudwr/pudwr.hpp>
#include <pudwr/shapes.hpp>

namespace {

using namespace pudwr;
using namespace pudwr::symbols;
using shapes::Shape;
using std::numbers::pi;

constexpr int usual_digits = 3;

int side_of(int count) { return static_cast<int>(std::ceil(std::sqrt(count))); }

Mesh unit_square(int cells = 4) { return Mesh::rectangle({0, 0}, {1, 1}, cells, cells); }

Expression diffusion(const Field& field) { return dot(grad(field.unknown), grad(field.test)); }

Result to_digits(const Problem& problem, int digits = usual_digits) {
  Result result = solve(problem, {.digits = digits});
  if (!result.tolerance_met) throw ComputationError("the digits were not reached");
  return result;
}

Problem poisson_on(const Mesh& mesh) {
  Problem problem(mesh);
  const Field u = problem.add_field("u");
  problem.set_residual(integral(diffusion(u) - u.test));
  problem.add_dirichlet(u.unknown, "boundary", 0);
  problem.add_goal("total", integral(u.unknown));
  return problem;
}

Result one_level(const Problem& problem) {
  return solve(problem, {.tolerance = 0, .max_levels = 1});
}

Result one_level_on(const Shape& shape) {
  return one_level(poisson_on(shapes::Domain{shape}.mesh()));
}

using GoalOf = std::function<Expression(const Expression& u, int number)>;

Expression total(const Expression& u, int /*number*/) { return integral(u); }

Problem insulated(const Expression& source, int goals = 1, const GoalOf& goal = total) {
  Problem problem(unit_square());
  const Field u = problem.add_field("u");
  problem.set_residual(integral(diffusion(u) + (u.unknown - source) * u.test));
  for (int k = 0; k < goals; ++k) problem.add_goal("g" + std::to_string(k), goal(u.unknown, k));
  return problem;
}

Shape plate(int count) {
  return Shape::rectangle({0, 0}, {side_of(count) + 1., side_of(count) + 1.});
}

std::vector<Shape> discs(int count) {
  std::vector<Shape> all;
  for (int k = 0; k < count; ++k) {
    const auto [row, column] = std::div(k, side_of(count));
    all.push_back(Shape::disc({1. + column, 1. + row}, 0.25 + 0.05 * std::sin(k)));
  }
  return all;
}

std::vector<Point> wavy_outline(int count) {
  std::vector<Point> points;
  for (int k = 0; k < count; ++k) {
    const double angle = 2 * pi * k / count;
    const double radius = 1 + 0.1 * std::cos(5 * angle);
    points.push_back({radius * std::cos(angle), radius * std::sin(angle)});
  }
  return points;
}

Result plain(int /*count*/) { return to_digits(poisson_on(unit_square()), 1); }

Result holes(int count) { return one_level_on(plate(count).minus(discs(count))); }

Result chained_cuts(int count) {
  Shape shape = plate(count);
  for (const Shape& disc : discs(count)) shape = shape - disc;
  return one_level_on(shape);
}

Result polygon_corners(int count) {
  return one_level(poisson_on(Mesh::polygon(wavy_outline(count))));
}

Result spline_points(int count) { return one_level_on(Shape::spline(wavy_outline(count))); }

Result gmsh_quadrilaterals(int /*count*/) {
  return one_level(poisson_on(Mesh::read_gmsh("mesh.msh")));
}

Result regions(int count) {
  Mesh mesh = Mesh::rectangle({0, 0}, {1. * count, 2}, 1, 2);
  const auto name = [](int k) { return "r" + std::to_string(k); };
  for (int k = 0; k < count; ++k) {
    mesh.name_region(name(k), condition_of(k < x && x < k + 1));
  }
  Problem problem(mesh);
  const Field u = problem.add_field("u");
  Expression residual = -integral(u.test);
  for (int k = 0; k < count; ++k) {
    residual = residual + integral((1 + k % 7) * diffusion(u), name(k));
  }
  problem.set_residual(residual);
  problem.add_dirichlet(u.unknown, "boundary", 0);
  problem.add_goal("total", integral(u.unknown));
  return one_level(problem);
}

Result point_goals(int count) {
  return to_digits(insulated(2 + x * y, count, [](const Expression& u, int k) {
    const auto scattered = [&](double step) { return 0.05 + 0.9 * std::fmod(step * (k + 1), 1); };
    return at(u, scattered(0.7548776662), scattered(0.5698402910));
  }));
}

Result integral_goals(int count) {
  return to_digits(insulated(2 + x * y, count, [&](const Expression& u, int k) {
    return integral(exp(1. * k / count * x) * u);
  }));
}

Result definitions(int count) {
  Expression source = 0;
  for (int k = 0; k < count; ++k) source = source + cos(1. * k / count * x + y);
  return to_digits(insulated(source));
}

Result fields(int count) {
  Problem problem(unit_square(8));
  Expression residual = 0;
  Expression before = 2 - x * y;
  for (int k = 0; k < count; ++k) {
    const Field u = problem.add_field("u" + std::to_string(k));
    residual = residual + integral(diffusion(u) + (u.unknown - before) * u.test);
    before = u.unknown;
  }
  problem.set_residual(residual);
  problem.add_goal("last", integral(x * before));
  return to_digits(problem);
}

Result eigenvalues(int count) {
  Problem problem(Mesh::rectangle({0, 0}, {1.37, 1}));
  const Field u = problem.add_field("u");
  const Expression lambda = problem.add_eigenvalues("lam", 1, count);
  problem.set_residual(integral(diffusion(u) - lambda * u.unknown * u.test));
  problem.add_dirichlet(u.unknown, "boundary", 0);
  problem.add_goal("tone", sqrt(lambda));
  return to_digits(problem);
}

Result table_rows_in_space(int count) {
  std::vector<std::array<double, 2>> rows;
  for (int k = 0; k < count; ++k) {
    rows.push_back({k / (count - 1.), 2 + std::sin(3 * k / (count - 1.))});
  }
  return to_digits(insulated(Lookup("f", rows)(x)));
}

Result time_span(int count) {
  Problem problem(unit_square(1));
  const auto [u, v] = problem.add_field("u");
  problem.set_time(0, count);
  problem.set_residual(
      integral(dt(u) * v + diffusion({u, v}) - (1 + sin(2 * pi * current_time())) * v));
  problem.add_dirichlet(u, "left", 0);
  problem.add_goal("dose", time_integral(integral(u * u)));
  return to_digits(problem, 4);
}

Result sweep_values(int count) {
  std::optional<Computation> before;
  Result result;
  for (int k = 0; k < count; ++k) {
    Computation computation(insulated(1 + k / (count - 1.) + x * y), {.digits = usual_digits});
    if (before) computation.start_from(*before);
    result = solve(computation);
    before = std::move(computation);
  }
  return result;
}

Result unknowns_under_run(int count) {
  return solve(poisson_on(Mesh::polygon({{0, 0}, {2, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 2}})),
               {.tolerance = 0, .max_dofs = 1. * count});
}

}  // namespace

int main(int argc, char** argv) try {
  const std::map<std::string, Result (*)(int)> features{
      {"plain", plain},
      {"holes", holes},
      {"chained_cuts", chained_cuts},
      {"polygon_corners", polygon_corners},
      {"spline_points", spline_points},
      {"gmsh_quadrilaterals", gmsh_quadrilaterals},
      {"regions", regions},
      {"point_goals", point_goals},
      {"integral_goals", integral_goals},
      {"definitions", definitions},
      {"fields", fields},
      {"eigenvalues", eigenvalues},
      {"table_rows_in_space", table_rows_in_space},
      {"time_span", time_span},
      {"sweep_values", sweep_values},
      {"unknowns_under_run", unknowns_under_run}};
  if (argc != 3 || !features.contains(argv[1])) {
    std::cerr << "usage: pudwr_bench_features FEATURE SIZE\n";
    return 2;
  }
  std::cout << features.at(argv[1])(std::stoi(argv[2])).levels.back().dofs << "\n";
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << "\n";
  return 1;
}
