// What the pictures of one level show, as JSON of about `max_bytes`.
#pragma once

#include <string>

#include "dwr/level_solution.hpp"
#include "dwr/statement/statement.hpp"
#include "pudwr/computation.hpp"

namespace pudwr::app {

/// The mesh with its degrees, the solution, the adjoint and the indicators.
std::string level_json(const detail::LevelSolution& solution, const detail::Statement& statement,
                       std::size_t max_bytes);

/// The enriched solution, which the answer comes from, and the outputs; finer than a level.
std::string answer_json(const detail::LevelSolution& solution, const detail::Statement& statement,
                        std::size_t max_bytes);

/// The enriched solution at some instants, all on one colour scale; null without time.
std::string frames_json(const Computation& computation, const detail::Statement& statement,
                        std::size_t max_bytes);

/// Where the pictures lie, and the shapes of the coarse cells if there is room for them.
std::string geometry_json(const detail::CoarseMesh& mesh);

}  // namespace pudwr::app
