// A domain of integration or of boundary data: a set of coarse cells, sides or corners, or a point.
#pragma once

#include <array>
#include <vector>

#include "mesh/forest/point_location.hpp"

namespace pudwr::detail {

struct Measure {
  enum class Kind { cells, sides, corners, point };

  Kind kind = Kind::cells;
  /// Sorted coarse cells (empty means all), sides, or corners as 4 * cell + corner. For a point,
  /// only the adjacent cells within these coarse cells count.
  std::vector<Index> members{};
  std::array<double, 2> point{};

  bool operator==(const Measure&) const = default;
};

/// The part of a measure in one leaf cell: the whole cell, or its side or corner number `part`.
struct Piece {
  Index cell;
  int part = 0;
};

/// The pieces of any measure except a point.
std::vector<Piece> pieces_of(const Measure& measure, const Forest& forest);

/// The cells that touch a point measure, with the point's reference coordinates in each.
std::vector<Location> locations_of(const Measure& measure, const Forest& forest);

/// The local numbers of the nodes of an element of degrees k. According to `kind`, they are all its
/// nodes, those along the side `part`, or the one at the corner `part`.
std::vector<int> nodes_on(Measure::Kind kind, int part, Degrees k);

}  // namespace pudwr::detail
