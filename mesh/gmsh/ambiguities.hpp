// Detects Gmsh files that can be interpreted in two ways. Each message tells the user what to add
// for either interpretation.
#pragma once

#include "mesh/gmsh/gmsh.hpp"

namespace pudwr::detail {

std::map<Mesh::Reading, std::string> ambiguities_of(const CoarseMesh& mesh, const GmshFile& file);

}  // namespace pudwr::detail
