// A constrained Delaunay triangulation of points inside a bounding frame. Its predicates are exact,
// since the points are rounded to a very fine integer grid.
#pragma once

#include <unordered_map>
#include <unordered_set>

#include "mesh/geometry/plane.hpp"
#include "mesh/shapes/faces.hpp"

namespace pudwr::detail {

class Delaunay {
 public:
  /// The frame's four corners are numbered after the points. Throws InputError if points coincide,
  /// or a constraint crosses another or runs through a point.
  Delaunay(const std::vector<Point>& points, const std::vector<Ends>& constraints);

  /// The third corner of the triangle to the left of an edge, or no_index.
  Index apex(Index from, Index to) const;
  bool is_constraint(Index from, Index to) const {
    return constraints_.contains(edge_key(from, to));
  }

 private:
  __extension__ using Wide = __int128;
  struct Whole {
    std::int64_t x;
    std::int64_t y;
  };

  Wide area(Index a, Index b, Index c) const;
  void put(Index a, Index b, Index c);
  void insert(Index point, Ends start);
  bool can_flip(Ends edge) const;
  bool should_flip(Ends edge) const;
  Ends flip(Ends edge);
  void flip_until_delaunay(std::vector<Ends> suspects);
  std::vector<Ends> edges_crossing(Ends segment) const;
  void constrain(Ends segment);
  [[noreturn]] void refuse(Index point) const;

  const std::vector<Point>& points_;
  std::vector<Whole> whole_;
  std::vector<Index> neighbour_;  // for each point, any one adjacent point
  std::unordered_map<std::int64_t, Index> apex_;
  std::unordered_set<std::int64_t> constraints_;
};

/// Throws InputError, since round-off makes it impossible to mesh the domain at that point.
[[noreturn]] void refuse_too_fine(Point place);

}  // namespace pudwr::detail
