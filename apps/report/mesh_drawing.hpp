// mesh.svg, which shows the cells, edges and points of each tag.
#pragma once

#include <string>

#include "pudwr/mesh.hpp"

namespace pudwr::app {

/// The coarse cells between axes, with each tag in a colour, and a legend.
std::string mesh_svg(const Mesh& mesh);

}  // namespace pudwr::app
