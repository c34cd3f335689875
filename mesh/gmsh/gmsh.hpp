// Gmsh input, in three steps: parse the file, orient and split its elements, connect the cells.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "mesh/forest/coarse_mesh.hpp"

namespace pudwr::detail {

/// Reads a mesh from the bytes of a Gmsh file. Throws InputError, naming `file_name`.
Mesh read_gmsh(std::string_view bytes, const std::string& file_name);

/// A point, line, triangle or quadrilateral: corners in order around it, then the nodes on its
/// sides, then those inside.
struct GmshElement {
  std::int64_t label = 0;
  int corner_count = 0;
  int order = 1;
  std::vector<Index> nodes;
  std::vector<int> groups;
};

struct GmshFile {
  std::vector<Point> nodes;
  std::vector<GmshElement> points;
  std::vector<GmshElement> lines;
  std::vector<GmshElement> cells;
  std::map<std::pair<int, int>, std::string> group_names;  // by dimension and number
  std::vector<std::string> warnings;
  bool has_periodic_section = false;
  std::string missing_partitions;  // a description of the missing partitions, if any
};

CoarseMesh to_coarse_mesh(GmshFile& file);

}  // namespace pudwr::detail
