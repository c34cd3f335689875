// A bounding volume hierarchy: finds the boxes that intersect a given one, in logarithmic time even
// if their sizes vary widely.
#pragma once

#include <vector>

#include "mesh/geometry/plane.hpp"

namespace pudwr::detail {

class BoxTree {
 public:
  struct Item {
    BoundingBox box;
    Index number;
  };
  explicit BoxTree(std::vector<Item> items);

  /// The numbers of the items whose boxes meet this one.
  std::vector<Index> meeting(const BoundingBox& box) const;

 private:
  void build(std::size_t first, std::size_t last);
  void search(const BoundingBox& box, std::size_t first, std::size_t last,
              std::vector<Index>& found) const;

  /// An implicit binary tree: the middle item splits a range, and the entry of `hulls_` at its
  /// index bounds the whole range.
  std::vector<Item> items_;
  std::vector<BoundingBox> hulls_;
};

}  // namespace pudwr::detail
