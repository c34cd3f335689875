// Gmsh files that can be read in two ways. Each message gives the line to add for each reading.
#pragma once

#include "mesh/gmsh/gmsh.hpp"

namespace pudwr::detail {

std::map<Mesh::Reading, std::string> ambiguities_of(const CoarseMesh& mesh, const GmshFile& file);

}  // namespace pudwr::detail
