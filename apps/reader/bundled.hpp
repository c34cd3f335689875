// The files that are built into the program.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace pudwr::app {

/// apps/problems/ and the report's script and style, by file name. apps/embed.cmake defines it.
const std::map<std::string, std::string_view>& embedded_files();

std::vector<std::string> bundled_problems();
std::vector<std::string> bundled_meshes();
/// A bundled problem, or a mesh or geometry by its file name. Throws InputError if there is none.
std::string_view bundled_text(const std::string& name);

}  // namespace pudwr::app
