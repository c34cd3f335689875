#include "fem/hp/measure.hpp"

#include <algorithm>

#include "fem/hp/tables.hpp"

namespace pudwr::detail {

std::vector<Piece> pieces_of(const Measure& measure, const Forest& forest) {
  std::vector<Piece> pieces;
  const auto add_cells = [&](Index first, Index last) {
    for (Index cell = first; cell < last; ++cell) pieces.push_back({cell});
  };
  if (measure == Measure{}) add_cells(0, forest.cell_count());
  for (const Index member : measure.members) {
    if (measure.kind == Measure::Kind::cells) {
      add_cells(forest.first_leaf(member), forest.first_leaf(member + 1));
    } else if (measure.kind == Measure::Kind::sides) {
      for (const Index cell : cells_along(forest, member)) pieces.push_back({cell, member % 4});
    } else {
      Subtree tree = whole_tree(forest, member / 4);
      while (!tree.is_leaf()) tree = child_of(forest, tree, member % 4);
      pieces.push_back({tree.first, member % 4});
    }
  }
  return pieces;
}

std::vector<int> nodes_on(Measure::Kind kind, int part, Degrees k) {
  if (kind == Measure::Kind::corners) return {node_on_side(k, part % 2, part / 2 * k[1])};
  std::vector<int> nodes(kind == Measure::Kind::cells ? node_count_of(k)
                                                      : k[direction_of_side(part)] + 1);
  for (int i = 0; i < std::ssize(nodes); ++i) {
    nodes[i] = kind == Measure::Kind::cells ? i : node_on_side(k, part, i);
  }
  return nodes;
}

std::vector<Location> locations_of(const Measure& measure, const Forest& forest) {
  std::vector<Location> locations = locate(forest, {measure.point[0], measure.point[1]});
  std::erase_if(locations, [&](const Location& location) {
    return !measure.members.empty() &&
           !std::ranges::binary_search(measure.members, forest.leaf(location.cell).root);
  });
  return locations;
}

}  // namespace pudwr::detail
