// Questions about a mesh, for a program that builds one from what a user has typed and must say
// where a mistake lies. pudwr.hpp does not include this.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "pudwr/error.hpp"
#include "pudwr/mesh.hpp"

namespace pudwr {

/// As Mesh::read_gmsh, from a file's bytes. Messages call it `name`.
Mesh parse_gmsh(std::string_view bytes, const std::string& name);

std::vector<std::string> region_names(const Mesh& mesh);
/// These throw InputError unless the mesh has such a tag.
void require_tag(const Mesh& mesh, const std::string& tag);
void require_boundary_tag(const Mesh& mesh, const std::string& tag);

/// How many sides of a quadrilateral or a polygon a tag names.
std::size_t count_sides(const Mesh& mesh, const std::string& tag);
std::size_t count_sides(const std::vector<Point>& corners, const std::string& tag);
/// Throws InputError unless the curves fit those sides of the polygon.
void require_fitting_curves(const std::vector<Point>& corners,
                            const std::vector<Mesh::Curve>& curves);
/// Whether the mesh is a quadrilateral whose cells all follow its curved sides.
bool is_bent_as_a_whole(const Mesh& mesh);

/// The mesh cannot follow a condition exactly. The tag is the one that the condition defines.
class ConditionError : public InputError {
 public:
  ConditionError(std::string name, const std::string& cause)
      : InputError(cause), tag(std::move(name)) {}

  std::string tag;
};

/// Throws InputError if the mesh comes from a Gmsh file that still has two readings.
void require_one_reading(const Mesh& mesh);

}  // namespace pudwr
