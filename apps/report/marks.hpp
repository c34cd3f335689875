// What is drawn over the pictures: boundary conditions, and the points and tags of the goals.
#pragma once

#include "dwr/statement/statement.hpp"
#include "pudwr/level.hpp"

namespace pudwr::app {

/// A JSON array, with the outline of the domain first. `mesh` is the one that was solved on.
std::string marks_json(const detail::Statement& statement, const detail::CoarseMesh& mesh,
                       const Level& level);

}  // namespace pudwr::app
