#include <algorithm>
#include <iostream>

#include "apps/cli/commands.hpp"
#include "apps/output/numbers.hpp"
#include "apps/reader/adapt_keys.hpp"
#include "apps/report/mesh_drawing.hpp"
#include "dwr/drawing/sketch.hpp"
#include "dwr/statement/model.hpp"
#include "fem/form/print.hpp"
#include "mesh/text.hpp"
#include "text/atomic_file.hpp"

namespace pudwr::app {
namespace {

using detail::to_text;

void print_fact(const std::string& topic, const std::string& text) {
  std::cout << pad(topic, -10) << text << "\n";
}

void describe_mesh(const detail::CoarseMesh& mesh) {
  Point low = mesh.cells[0].map.corners()[0];
  Point high = low;
  int curved = 0;
  for (const detail::CoarseCell& cell : mesh.cells) {
    curved += cell.map.is_curved() ? 1 : 0;
    for (const Point corner : cell.map.corners()) {
      low = {std::min(low.x, corner.x), std::min(low.y, corner.y)};
      high = {std::max(high.x, corner.x), std::max(high.y, corner.y)};
    }
  }
  print_fact("mesh", std::to_string(mesh.cells.size()) + " coarse cells, " +
                         std::to_string(curved) + " curved, with corners from " + to_text(low) +
                         " to " + to_text(high) +
                         "; refine = " + std::to_string(mesh.initial_refinements));
  for (const detail::Tag& tag : mesh.tags) print_fact("tag", describe_tag(mesh, tag));
}

std::string degree_text(const detail::FieldLayout& field, const Options& options) {
  if (options.digits) return field.one_degree_lower ? ", one degree lower" : "";
  return " of degree " + std::to_string(options.degree - (field.one_degree_lower ? 1 : 0));
}

void describe_equation(const detail::Model& model, const Options& options) {
  const detail::Equation& equation = model.equation;
  for (const detail::FieldLayout& field : equation.fields) {
    if (field.is_number) {
      print_fact("field", field.name + ": number");
      continue;
    }
    std::vector<std::string> fixed;
    for (int i = 0; i < field.component_count; ++i) {
      // An interior edge is there from both banks.
      fixed.push_back(std::to_string(std::ranges::count_if(
          equation.fixed_members(field.first_component + i),
          [&](detail::Index side) { return model.mesh->opposite[side] < side; })));
    }
    print_fact("field", field.name + (field.component_count == 1 ? ": scalar" : ": vector") +
                            degree_text(field, options) + (field.mean_zero ? ", mean zero" : "") +
                            ", Dirichlet data on " + detail::join(fixed, " and ") +
                            (fixed.back() == "1" ? " edge" : " edges"));
  }
  print_fact("equation", std::string(equation.linear ? "linear" : "nonlinear") +
                             (equation.symmetric ? ", symmetric" : ", not symmetric"));
}

void draw_mesh(const Mesh& mesh, const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) {
    throw ComputationError("cannot make the folder " + detail::quote(folder.string()) + ": " +
                           error.message());
  }
  detail::replace_file(folder / "mesh.svg", mesh_svg(mesh));
  print_fact("picture", (folder / "mesh.svg").string());
}

}  // namespace

ExitStatus check_command(const CommandLine& line) {
  const ProblemFile file = load_problem(line.problem, line.overrides);
  start_computation(file);
  print_warnings(file.warnings);
  const detail::Model model = detail::completed(file.problem.model(), file.options);
  describe_mesh(*model.mesh);
  describe_equation(model, file.options);
  for (const detail::Goal& goal : model.goals) {
    print_fact(
        "goal",
        goal.name + " = " + to_text(goal.formula, model.equation.component_names) +
            (goal.weight == 1 || file.options.digits ? "" : ", weight " + to_text(goal.weight)) +
            (goal.reference ? ", reference " + to_text(*goal.reference, 12) : ""));
  }
  for (const auto& [key, value] : describe_options(file.options)) {
    if (file.options.digits && !serves_digits(key)) continue;
    print_fact("adapt", std::string(key).append(" = ").append(value));
  }
  if (!file.unused_keys.empty()) {
    print_fact("unused", detail::join(file.unused_keys) + ", since digits are asked for");
  }
  if (line.out) draw_mesh(Mesh(model.mesh), *line.out);
  std::cout << line.problem << " is valid.\n";
  return done;
}

}  // namespace pudwr::app
