// [mesh], and the sections that name, bend or join its parts.
#pragma once

#include "apps/reader/scope.hpp"
#include "pudwr/mesh.hpp"

namespace pudwr::app {

/// Reads the mesh that `file =` names.
using MeshLoader = std::function<Mesh(const std::string& path)>;
/// Reads the bytes of a file that a table or a spline names.
using FileLoader = std::function<std::string(const std::string& path)>;

Mesh read_mesh_sections(const Document& document, Scope& scope, const MeshLoader& load,
                        const FileLoader& load_file = {});

}  // namespace pudwr::app
