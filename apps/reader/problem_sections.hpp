// [fields], [equation], [dirichlet], [initial], [goals], [weights] and [reference].
#pragma once

#include "apps/reader/scope.hpp"
#include "pudwr/problem.hpp"

namespace pudwr::app {

Problem read_problem_sections(const Document& document, Scope& scope, const Mesh& mesh);

}  // namespace pudwr::app
