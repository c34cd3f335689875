// Uses the public interface of 0.2.0, and fails if an answer is wrong.
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <numbers>
#include <pudwr/drawing.hpp>
#include <pudwr/pudwr.hpp>
#include <pudwr/timing.hpp>

namespace {

using namespace pudwr;
using namespace pudwr::symbols;
using std::numbers::pi;

int failures = 0;

void expect(bool holds, const char* what) {
  if (!holds) std::printf("wrong: %s\n", what);
  failures += holds ? 0 : 1;
}

void expect_goal(const GoalValue& goal, double truth) {
  expect(std::abs(goal.enriched - truth) <= goal.error_bar.value_or(-1) + 1e-12, goal.name.c_str());
}

/// -k u'' = 2 across the square, so u = x (1 - x) / k.
Problem slab(double k) {
  Problem problem(Mesh::grid({0, 0.5, 1}, {0, 1})
                      .name_region("west", [](Point p) { return p.x < 0.5; })
                      .name_interface("middle", [](Point p) { return p.x == 0.5; })
                      .name_point("origin", {0, 0})
                      .set_periodic("bottom", "top"));
  const auto [u, v] = problem.add_field("u", FieldOptions{false, false, false, ""});
  const Expression conductivity = parameter("k", k);
  const Lookup two("two", {{-1, 2}, {2, 2}});
  problem.set_residual(integral(conductivity * dot(grad(u), grad(v)) - two(x) * v));
  for (const char* side : {"left", "right"}) problem.add_dirichlet(u, side, 0);
  problem.add_goal("west", integral(region("west") * u));
  problem.add_goal("by_k", sensitivity(integral(u), conductivity));
  problem.add_goal("peak", maximum(u) + minimum(u, "middle"));
  problem.add_goal("flux", reaction(u, "left") + integral_over(u, {"left", "right"}));
  problem.add_output("heat", -conductivity * grad(u) * sign(cell_size()));
  problem.set_weight("flux", 2);
  problem.set_reference("west", 1 / (12 * k));
  return problem;
}

void use_digits_and_drawing() {
  const PhaseLog log([](std::string_view) {});
  const Phase phase("mine");
  Computation computation(slab(2), {.threads = 1, .digits = 8, .max_seconds = 600});
  int seen = 0;
  const Result result = solve(computation, [&](const Level&, const Computation&) { ++seen; });
  const Level& last = result.levels.back();
  expect(result.tolerance_met && last.ending == Ending::accurate && last.checked, "the ending");
  expect(seen == last.level && last.digits >= 8 && !log.totals().empty(), "the record");
  expect_goal(last.goals[0], 1. / 24);
  expect_goal(last.goals[1], -1. / 24);
  expect_goal(last.goals[2], 0.25);
  expect_goal(last.goals[3], -1);
  expect(last.goals[2].place.has_value(), "the place of a maximum");

  const drawing::Canvas canvas(computation, {.max_samples = 1000});
  const std::vector<Point> points = canvas.points();
  const std::vector<double> values = canvas.values("u", 0, drawing::Function::solution);
  expect(std::abs(values[1] - points[1].x * (1 - points[1].x) / 2) < 1e-9, "a sample");
  expect(canvas.areas().size() == points.size() && !canvas.is_raster(), "the areas");
  expect(canvas.largest(computation.indicators()).size() == canvas.tiles().size(), "the tiles");
  expect(drawing::quantities_of(computation).back().is_output, "the quantities");
  expect(drawing::shape_of(computation.mesh()).high.x == 1, "the shape");
  expect(drawing::marks_of(computation)[0].kind == drawing::Mark::Kind::outline, "the marks");
  expect(drawing::marks_of(computation.mesh()).size() > 2, "the tags' marks");

  Computation next(slab(3), computation.options());
  expect(next.start_from(computation), "start_from");
  while (next.solve_and_estimate().ending == Ending::none) next.refine();
  expect_goal(next.levels().back().goals[0], 1. / 36);
}

void use_own_loop() {
  Problem problem(Mesh::disc({0, 0}, 1));
  const auto [u, v] = problem.add_field("u");
  const Expression lambda = problem.add_eigenvalue("lambda", 1);
  problem.set_residual(integral(dot(grad(u), grad(v)) - lambda * u * v));
  problem.add_dirichlet(u, "boundary", 0);
  problem.add_goal("lambda", lambda);
  Computation computation(problem, {1e-4, 2e6, 100, 2});  // members by position
  while (std::abs(computation.solve_and_estimate().eta) > 1e-3) {
    computation.refine(mark_doerfler(computation.indicators()));
  }
  expect(std::abs(computation.evaluate(lambda) - 5.783186) < 1e-3, "the eigenvalue");
  expect(std::abs(computation.evaluate(integral(u * u)) - 1) < 1e-6, "the mode's norm");
  expect(computation.cells()[0].degree == 2, "a cell's degree");
  expect(!mark_fixed_rate(computation.indicators()).empty(), "fixed-rate marking");
}

void use_time() {
  Problem problem(Mesh::polygon({{0, 0}, {1, 0}, {1, 1}, {0, 1}}));
  const auto [u, v] = problem.add_field("u");
  const auto [mean, w] = problem.add_number("mean");
  problem.set_time(0, pi / 2);
  problem.set_residual(integral(dt(u) * v + dot(grad(u), grad(v)) - cos(current_time()) * v) +
                       integral((mean - u) * w));
  problem.set_initial(u, 1);
  problem.add_goal("end", mean);
  problem.add_goal("sum", time_integral(integral(u)) + at_time(integral(u), pi / 6));
  Computation computation(problem, {.digits = 6, .time_degree = 3});
  const Level last = solve(computation).levels.back();
  expect_goal(last.goals[0], 2);
  expect_goal(last.goals[1], pi / 2 + 2.5);
  expect(computation.has_time() && std::ssize(computation.history()) == last.steps, "the history");
  const std::size_t frame = computation.frame_times().size() - 1;
  expect(std::abs(drawing::Canvas(computation).values_in_frame(frame, "u")[0] - 2) < 1e-5, "frame");
  computation.write_frame(frame, "frame.vtu");
  computation.write_vtu("end.vtu");
  expect(std::filesystem::remove("frame.vtu") && std::filesystem::remove("end.vtu"), "the files");
}

}  // namespace

int main() {
  use_digits_and_drawing();
  use_own_loop();
  use_time();
  try {
    Mesh::rectangle({0, 0}, {0, 1});
    expect(false, "an empty rectangle is refused");
  } catch (const InputError&) {
  }
  return failures;
}
