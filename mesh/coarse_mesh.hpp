// The roots of the forest. Cells connect by node number, never by coordinates, so the two banks
// of a slit stay apart.
#pragma once

#include <string>
#include <vector>

#include "mesh/cell_map.hpp"

namespace pudwr::detail {

struct CoarseCell {
  std::array<Index, 4> nodes;
  CellMap map;
  std::int64_t label = 0;  // the number by which the user knows the cell
};

/// A side of a coarse cell is 4 * cell + side.
constexpr Index side_index(Index cell, int side) { return 4 * cell + side; }

struct Tag {
  enum class Kind { region, lines };
  Kind kind = Kind::region;
  std::string name;
  std::string number;          // of a Gmsh physical group
  std::vector<Index> members;  // sorted cells, or sorted sides

  const std::string& title() const { return name.empty() ? number : name; }
};

struct CoarseMesh {
  std::vector<Point> nodes;
  std::vector<CoarseCell> cells;
  std::vector<Tag> tags;
  int initial_refinements = 0;
  std::vector<std::string> warnings;
  /// Nodes from here on were put on chords when triangles were split; a curve may move them.
  Index first_inserted_node = INT32_MAX;
  /// For each side, the neighbour's side, or no_index on the boundary. Set by connect().
  std::vector<Index> opposite;

  /// Finds the neighbours and renews the tag "boundary". Throws InputError for invalid cells.
  void connect();
  void check_shape(Index cell) const;

  /// How many groups of cells there are that share no edge.
  int piece_count() const;
  std::array<Index, 2> nodes_of_side(Index side) const;
  bool on_boundary(Index side) const { return opposite[side] == no_index; }

  /// These throw InputError for a tag that is unknown, ambiguous, empty or of the wrong kind.
  const Tag& tag(const std::string& name, std::optional<Tag::Kind> kind = std::nullopt) const;
  const Tag& boundary_tag(const std::string& name) const;
};

/// Throws InputError if the first level would have more cells than the limit.
void check_cell_count(double cells);

}  // namespace pudwr::detail
