// A part of the coarse mesh, over which something is integrated or on which data are given.
#pragma once

#include <array>
#include <vector>

#include "mesh/forest/point_location.hpp"

namespace pudwr::detail {

struct Measure {
  enum class Kind { cells, sides, corners, point };

  Kind kind = Kind::cells;
  /// Sorted coarse cells, where none means all; sides; or corners, as 4 * cell + corner. Of the
  /// cells that touch a point, only those within these coarse cells count.
  std::vector<Index> members{};
  std::array<double, 2> point{};

  bool operator==(const Measure&) const = default;
};

/// A leaf's share of a measure: the whole leaf, or the side or corner with that number.
struct Piece {
  Index cell;
  int part = 0;
};

/// For all kinds but a point.
std::vector<Piece> pieces_of(const Measure& measure, const Forest& forest);

/// For a point.
std::vector<Location> locations_of(const Measure& measure, const Forest& forest);

/// The nodes of an element of these degrees that lie on a piece, in the order of a patch's points.
std::vector<int> nodes_on(Measure::Kind kind, int part, Degrees k);

}  // namespace pudwr::detail
