// A problem in words, as `pudwr check` prints it.
#include <algorithm>

#include "fem/drawing/sketch.hpp"
#include "fem/form/print.hpp"
#include "fem/statement/model.hpp"
#include "pudwr/inspection.hpp"

namespace pudwr {
namespace {

using namespace detail;

void describe_mesh(const CoarseMesh& mesh, std::vector<Fact>& facts) {
  const auto [low, high] = mesh.bounds();
  const auto curved = std::ranges::count_if(
      mesh.cells, [](const CoarseCell& cell) { return cell.map.is_curved(); });
  facts.push_back({"mesh", std::to_string(mesh.cells.size()) + " coarse cells, " +
                               std::to_string(curved) + " curved, with corners from " +
                               to_text(low) + " to " + to_text(high) +
                               "; refine = " + std::to_string(mesh.initial_refinements)});
  for (const Tag& tag : mesh.tags) facts.push_back({"tag", describe_tag(mesh, tag)});
}

std::string degree_text(const FieldLayout& field, int degree) {
  if (degree == 0) return field.one_degree_lower ? ", one degree lower" : "";
  return " of degree " + std::to_string(degree - (field.one_degree_lower ? 1 : 0));
}

void describe_equation(const Model& model, int degree, std::vector<Fact>& facts) {
  const Equation& equation = model.equation;
  for (const FieldLayout& field : equation.fields) {
    if (field.is_number) {
      facts.push_back({"field", field.name + ": number"});
      continue;
    }
    std::vector<std::string> fixed;
    for (int i = 0; i < field.component_count; ++i) {
      // An interior edge is listed from both sides, but must be counted once.
      fixed.push_back(std::to_string(
          std::ranges::count_if(equation.fixed_members(field.first_component + i),
                                [&](Index side) { return model.mesh->opposite[side] < side; })));
    }
    facts.push_back({"field", field.name + (field.component_count == 1 ? ": scalar" : ": vector") +
                                  degree_text(field, degree) +
                                  (field.mean_zero ? ", mean zero" : "") + ", Dirichlet data on " +
                                  join(fixed, " and ") +
                                  (fixed.back() == "1" ? " edge" : " edges")});
  }
  facts.push_back({"equation", std::string(equation.linear ? "linear" : "nonlinear") +
                                   (equation.symmetric ? ", symmetric" : ", not symmetric")});
}

}  // namespace

std::vector<Fact> describe(const Problem& problem, int degree) {
  const Model model = completed(problem.model());
  std::vector<Fact> facts;
  describe_mesh(*model.mesh, facts);
  describe_equation(model, degree, facts);
  for (const StatedConstraint& constraint : problem.model().constraints) {
    facts.push_back({"constraint", constraint.name + ": " +
                                       to_text(constraint.gap, model.equation.component_names) +
                                       " >= 0" + (constraint.tags.empty() ? "" : " on ") +
                                       join(constraint.tags)});
  }
  for (const Goal& goal : model.goals) {
    facts.push_back(
        {"goal", goal.name + " = " + to_text(goal.formula, model.equation.component_names) +
                     (goal.weight == 1 || degree == 0 ? "" : ", weight " + to_text(goal.weight)) +
                     (goal.reference ? ", reference " + to_text(*goal.reference, 12) : "")});
  }
  return facts;
}

}  // namespace pudwr
