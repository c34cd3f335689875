#include "mesh/geometry/box_tree.hpp"

namespace pudwr::detail {

BoxTree::BoxTree(std::vector<Item> items) : items_(std::move(items)), hulls_(items_.size()) {
  build(0, items_.size());
}

void BoxTree::build(std::size_t first, std::size_t last) {
  if (first == last) return;
  const std::size_t middle = (first + last) / 2;
  BoundingBox centres;
  for (std::size_t i = first; i < last; ++i) {
    hulls_[middle].enclose(items_[i].box);
    centres.add(items_[i].box.low + items_[i].box.high);
  }
  const auto axis = centres.size().x > centres.size().y ? &Point::x : &Point::y;
  std::nth_element(items_.data() + first, items_.data() + middle, items_.data() + last,
                   [&](const Item& a, const Item& b) {
                     return a.box.low.*axis + a.box.high.*axis < b.box.low.*axis + b.box.high.*axis;
                   });
  build(first, middle);
  build(middle + 1, last);
}

void BoxTree::search(const BoundingBox& box, std::size_t first, std::size_t last,
                     std::vector<Index>& found) const {
  const std::size_t middle = (first + last) / 2;
  if (first == last || !hulls_[middle].meets(box)) return;
  if (items_[middle].box.meets(box)) found.push_back(items_[middle].number);
  search(box, first, middle, found);
  search(box, middle + 1, last, found);
}

std::vector<Index> BoxTree::meeting(const BoundingBox& box) const {
  std::vector<Index> found;
  search(box, 0, items_.size(), found);
  return found;
}

}  // namespace pudwr::detail
