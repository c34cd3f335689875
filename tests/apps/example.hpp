// A small problem file, and changes to it.
#pragma once

#include "apps/reader/problem_file.hpp"
#include "pudwr/solve.hpp"

namespace pudwr::test {

inline const std::string example = R"(# café
[definitions]
k = 2
flux(w) = k*grad(w)
[mesh]
rectangle = 0, 0, 1, 1
cells = 2, 2
[fields]
u = scalar, test v
[equation]
residual = integral(dot(flux(u), grad(v)) - 1e-1*v)
[dirichlet]
u on boundary = 0
[goals]
J = u(0.5, 0.25)
)";

/// Replaces every `from`, of which there must be one.
inline std::string changed(std::string text, const std::string& from, const std::string& to) {
  if (text.find(from) == std::string::npos) throw Error("the text has no " + from);
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

inline app::ProblemFile parse(const std::string& text, const app::Overrides& overrides = {}) {
  app::ProblemFile file = app::parse_problem({"my.ini", text}, overrides, Mesh::read_gmsh);
  app::start_computation(file);
  return file;
}

inline GoalValue first_goal(const app::ProblemFile& file) {
  return Computation(file.problem, file.options).solve_and_estimate().goals[0];
}

}  // namespace pudwr::test
