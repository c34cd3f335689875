// Finds the coarse cell at a point, for many points.
#pragma once

#include "mesh/forest/point_location.hpp"
#include "mesh/geometry/box_tree.hpp"

namespace pudwr::detail {

class CellFinder {
 public:
  /// The mesh must outlive this object.
  explicit CellFinder(const CoarseMesh& mesh) : mesh_(mesh), tree_(boxes_of(mesh)) {
    for (const CoarseCell& cell : mesh.cells) {
      for (int side = 0; side < 4; ++side) {
        for (const double t : {0., 0.25, 0.5, 0.75, 1.}) bounds_.add(cell.map.on_side(side, t));
      }
    }
  }

  /// The domain's bounding box. Curved sides are only sampled, so they may stick out slightly.
  const BoundingBox& bounds() const { return bounds_; }
  double extent() const { return length(bounds_.size()); }
  bool may_meet(const BoundingBox& box) const { return !tree_.meeting(box).empty(); }

  /// The coarse cell and reference coordinates of a point; nothing if it is outside the domain.
  std::optional<Location> at(Point point) const {
    for (const Index cell : tree_.meeting({point, point})) {
      if (const auto place = mesh_.cells[cell].map.invert(point)) return Location{cell, *place};
    }
    return std::nullopt;
  }
  /// Whether the point is inside the domain, and not on its boundary.
  bool is_well_inside(Point point) const {
    const double reach = 1e-8 * extent();
    return std::ranges::all_of(std::array<Point, 4>{{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}}},
                               [&](Point way) { return at(point + reach * way).has_value(); });
  }

 private:
  static std::vector<BoxTree::Item> boxes_of(const CoarseMesh& mesh) {
    std::vector<BoxTree::Item> items;
    for (const CoarseCell& cell : mesh.cells) {
      items.push_back({cell.map.bounds(), static_cast<Index>(items.size())});
    }
    return items;
  }

  const CoarseMesh& mesh_;
  BoxTree tree_;
  BoundingBox bounds_;
};

}  // namespace pudwr::detail
