// One level's mesh, solution, adjoint and indicators, shrunk to what a picture can show.
//
// Tiles are the squares of the quadtrees cut off at some depth, in the order of the leaves. So one
// byte each, their depth, gives viewer.js the whole mesh. Values are one byte each too.
#pragma once

#include <string>

#include "dwr/level_solution.hpp"

namespace pudwr::app {

/// JSON of about `max_bytes`, or of one tile for each coarse cell if that is more.
std::string snapshot_json(const detail::LevelSolution& solution, std::size_t max_bytes);

/// JSON of the shapes of the coarse cells.
std::string geometry_json(const detail::CoarseMesh& mesh);

}  // namespace pudwr::app
