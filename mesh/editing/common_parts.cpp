#include "mesh/editing/common_parts.hpp"

#include <algorithm>

#include "mesh/forest/point_location.hpp"

namespace pudwr::detail {
namespace {

using Overlaps = std::vector<std::array<CellPart, 2>>;

/// Two cuts closer than this, in the coordinates of their coarse cell, differ only by round-off.
constexpr double same_cut = 4e-16;

bool lies_in(const Leaf& small, const Leaf& large) {
  if (small.root != large.root || small.depth < large.depth) return false;
  for (int depth = 0; depth < large.depth; ++depth) {
    if (small.child_below(depth) != large.child_below(depth)) return false;
  }
  return true;
}

// Both forests list their leaves depth first, so one simultaneous pass finds all overlapping pairs.
Overlaps overlaps_on_one_mesh(std::array<const Forest*, 2> forests) {
  Overlaps overlaps;
  for (std::array<Index, 2> cells{};;) {
    const auto leaf = [&](int which) -> const Leaf& { return forests[which]->leaf(cells[which]); };
    const int small = leaf(0).depth >= leaf(1).depth ? 0 : 1;
    const int top = leaf(1 - small).depth;
    CellPart& inside =
        overlaps.emplace_back(std::array{CellPart{cells[0]}, CellPart{cells[1]}})[1 - small];
    inside.low = in_ancestor(leaf(small), top, {0, 0});
    inside.high = in_ancestor(leaf(small), top, {1, 1});
    if (++cells[small] == forests[small]->cell_count()) return overlaps;
    if (!lies_in(leaf(small), leaf(1 - small))) ++cells[1 - small];
  }
}

/// The part of `box` that `other` covers, in the coordinates of `box`.
CellPart covered_part(const CellPart& box, const CellPart& other) {
  const auto inside = [&](Point at) {
    const Point size = box.high - box.low;
    return Point{std::clamp((at.x - box.low.x) / size.x, 0., 1.),
                 std::clamp((at.y - box.low.y) / size.y, 0., 1.)};
  };
  return {box.root, inside(other.low), inside(other.high)};
}

/// Adds the overlaps of `own`, a leaf of the first forest, with the leaves of `tree` in the second,
/// which covers `box`. Both rectangles are in the coordinates of the uncut coarse cell.
void add_overlaps(const CellPart& own, const Forest& forest, const Subtree& tree, CellPart box,
                  Overlaps& overlaps) {
  const auto share_a_stretch = [&](double Point::*along) {
    return std::min(own.high.*along, box.high.*along) - std::max(own.low.*along, box.low.*along) >
           same_cut * std::max(own.low.*along, box.low.*along);
  };
  if (!share_a_stretch(&Point::x) || !share_a_stretch(&Point::y)) return;
  box.root = tree.first;
  if (tree.is_leaf()) return overlaps.push_back({covered_part(own, box), covered_part(box, own)});
  for (int child = 0; child < 4; ++child) {
    const Point low = 0.5 * corner_point(child);
    add_overlaps(own, forest, child_of(forest, tree, child),
                 {no_index, box.at(low), box.at(low + Point{0.5, 0.5})}, overlaps);
  }
}

}  // namespace

Overlaps overlaps_of(const CutForest& first, const CutForest& second) {
  if (&first.forest->coarse() == &second.forest->coarse()) {
    return overlaps_on_one_mesh({first.forest.get(), second.forest.get()});
  }
  Overlaps overlaps;
  for (Index cell = 0; cell < first.forest->cell_count(); ++cell) {
    const Leaf& leaf = first.forest->leaf(cell);
    const CellPart& part = first.parts[leaf.root];
    const CellPart own{cell, part.at(to_root(leaf, {0, 0})), part.at(to_root(leaf, {1, 1}))};
    for (const CellPart& other : parts_of(part.root, second.parts)) {
      const auto root = static_cast<Index>(&other - second.parts.data());
      add_overlaps(own, *second.forest, whole_tree(*second.forest, root), other, overlaps);
    }
  }
  return overlaps;
}

}  // namespace pudwr::detail
