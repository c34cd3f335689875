// What the pictures of one level show, as JSON of about `max_bytes`.
#pragma once

#include <string>

#include "pudwr/drawing.hpp"

namespace pudwr::app {

/// The mesh with its degrees, the solution, the adjoint and the indicators.
std::string level_json(const Computation& computation, std::size_t max_bytes);

/// The enriched solution, which the answer comes from, and the outputs; finer than a level.
std::string answer_json(const Computation& computation, std::size_t max_bytes);

/// The enriched solution at some instants, all on one colour scale; null without time.
std::string frames_json(const Computation& computation, std::size_t max_bytes);

/// The pictures' bounding box, and the shapes of the coarse cells if they fit the byte budget.
std::string geometry_json(const drawing::Shape& shape);

/// What is drawn over the pictures, with the outline of the domain first.
std::string marks_json(const Computation& computation, const drawing::Shape& shape);

}  // namespace pudwr::app
