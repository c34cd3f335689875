// The roots of the forest. Cells connect by node number, never by coordinates, so the two sides of
// a slit stay apart.
#pragma once

#include <string>
#include <vector>

#include "mesh/forest/cell_map.hpp"

namespace pudwr::detail {

struct CoarseCell {
  std::array<Index, 4> nodes;
  CellMap map;
  std::int64_t label = 0;  // the number by which the user knows the cell
};

/// Whether a counterclockwise walk around the cell traverses this side in its reference direction.
constexpr bool is_walked_forwards(Index side) { return side % 4 == 1 || side % 4 == 2; }

struct Tag {
  enum class Kind { region, lines, points };
  Kind kind = Kind::region;
  std::string name;
  std::string number;          // of a Gmsh physical group
  std::vector<Index> members;  // sorted cells, sides (two for an interior edge) or nodes

  const std::string& title() const { return name.empty() ? number : name; }
};

/// Two periodic parts of the boundary, by their tags. A field at a point of `image` is `sign` times
/// the field at the matching point of `part`; a vector field is also rotated by `turn`.
struct PeriodicParts {
  std::string part;
  std::string image;
  Point turn;  // the cosine and the sine of the angle
  double sign;
};

struct Outline;

struct CoarseMesh {
  std::vector<Point> nodes;
  std::vector<CoarseCell> cells;
  std::vector<Tag> tags;
  int initial_refinements = 0;
  std::vector<std::string> warnings;
  /// Nodes from this index on are edge midpoints from splitting triangles; a curve may move them.
  Index first_inserted_node = INT32_MAX;
  /// For each side, the neighbour's side, or no_index on the boundary. Set by connect().
  std::vector<Index> opposite;
  /// Pairs of boundary sides, the second a moved or turned copy of the first. Their cells lie on
  /// opposite sides, so counterclockwise walks around the two cells traverse them in opposite
  /// directions.
  std::vector<std::array<Index, 2>> periodic_sides;
  std::vector<PeriodicParts> periodic_parts;
  /// The area between the sides and the curves to which they were fitted, relative to the area
  /// that those curves enclose.
  double error_of_geometry = 0;
  /// The quadrilateral or polygon that was meshed, if any. It lets a curve bend a whole side of
  /// that shape rather than single edges.
  std::shared_ptr<const Outline> outline;
  /// Why a mesh file may lack tags that its author gave it. It is appended to errors about unknown
  /// tags.
  std::string lost_tags_note;

  /// Finds the neighbours and renews the tag "boundary". Throws InputError for invalid cells.
  void connect();
  /// Checks the chosen cells and connects them to each other. All other entries of `opposite` are
  /// reset to no_index.
  void connect_among(std::span<const Index> chosen);
  void tag_boundary();
  void check_shape(Index cell) const;

  /// The number of connected components, where cells are connected through edges.
  int piece_count() const;
  std::array<Index, 2> nodes_of_side(Index side) const;
  bool on_boundary(Index side) const { return opposite[side] == no_index; }
  BoundingBox bounds() const;
  /// Names a cell for a message, such as "cell 7 near (0.5, 1)".
  std::string describe_cell(Index cell) const;
  /// Adds a cell with straight sides between these nodes.
  void add_cell(const std::array<Index, 4>& corners);
  /// Whether each node is a corner of some cell.
  std::vector<bool> used_nodes() const;

  /// Looks up a tag. Both functions throw InputError if it is unknown, ambiguous, empty or of the
  /// wrong kind. A region or a line hides a physical point of the same name or number.
  const Tag& tag(const std::string& name, std::optional<Tag::Kind> kind = std::nullopt) const;
  const Tag& boundary_tag(const std::string& name) const;
};

}  // namespace pudwr::detail
