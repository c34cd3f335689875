// Files that are not meshes of the kind that pudwr reads, and the command that converts each.
#pragma once

#include <string>
#include <string_view>

namespace pudwr::detail {

/// Has Gmsh save the file in format 4.1.
std::string gmsh_conversion(const std::string& file_name);

/// What a file without $MeshFormat is, by its contents or else its name, and what to do about it.
std::string describe_other_format(std::string_view bytes, const std::string& file_name);

}  // namespace pudwr::detail
