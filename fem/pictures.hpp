// Pictures of a mesh, as SVG files that any browser shows. These throw ComputationError if the file
// cannot be written.
#pragma once

#include <string>

#include "fem/function.hpp"

namespace pudwr::core {

enum class ColourScale { linear, logarithmic };

/// Colours each cell by its value, such as its indicator. The label goes on the colour bar.
void draw_cells(const std::string& file, const Mesh& mesh, const Vector& values,
                const std::string& label, ColourScale scale = ColourScale::logarithmic);

/// Colours each cell by the function's value at its centre.
void draw_function(const std::string& file, const FeFunction& u, const std::string& label);

/// Every DoF with its number, and an arc with its weight from each hanging DoF to those that it
/// depends on.
void draw_constraints(const std::string& file, const Space& space);

}  // namespace pudwr::core
