// mesh.svg, which shows what each tag has caught.
#pragma once

#include "mesh/coarse_mesh.hpp"

namespace pudwr::app {

/// The coarse cells between axes, with each tag in a colour, and a legend.
std::string mesh_svg(const detail::CoarseMesh& mesh);

/// Such as "inlet (3): 12 edges".
std::string describe_tag(const detail::CoarseMesh& mesh, const detail::Tag& tag);

}  // namespace pudwr::app
