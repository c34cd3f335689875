// Slip walls, on which a vector's unknowns are its normal and tangential components; and boundaries
// on which a field equals one global unknown.
#include <cmath>
#include <map>

#include "fem/hp/space.hpp"

namespace pudwr::detail {
namespace {

/// A slip wall has a corner at a node only if it turns by more than this angle in radians.
/// Quadratic edges that approximate a smooth curve meet with smaller kinks.
constexpr double smallest_corner = 0.02;

}  // namespace

void Space::constrain_slip(int component, std::vector<bool>& fixed, Uses& uses) {
  if (components_[component].slip_sides.empty()) return;
  std::map<Index, SlipNode> walls;  // indexed by the unknown of the first component
  for (const auto& [cell, side] :
       pieces_of({Measure::Kind::sides, components_[component].slip_sides}, *forest_)) {
    const Layout& nodes = layout(cell);
    const Degrees k = nodes.degrees[component];
    const std::vector<double>& places = element_nodes(k[direction_of_side(side)]);
    for (int i = 0; i < std::ssize(places); ++i) {
      const int slot = nodes.first_nodes[component] + node_on_side(k, side, i);
      const std::array pair{cell_unknowns(cell)[slot],
                            cell_unknowns(cell)[slot + node_count_of(k)]};
      const Point normal = at_unknowns(
          cell, slot, forest_->normal(forest_->leaf(cell), side, point_on_side(side, places[i])));
      SlipNode& node =
          walls.try_emplace(pair[0], SlipNode{pair, {fixed[pair[0]], fixed[pair[1]]}, normal})
              .first->second;
      node.is_corner = node.is_corner || std::abs(cross(node.normal, normal)) > smallest_corner ||
                       (node.has_data[0] && std::abs(normal.y) > smallest_corner) ||
                       (node.has_data[1] && std::abs(normal.x) > smallest_corner);
    }
  }
  std::map<Index, int> rotations;
  for (const auto& [first, node] : walls) {
    // Ordinary Dirichlet data at the node take precedence over the slip condition.
    if (!node.is_corner && (node.has_data[0] || node.has_data[1])) continue;
    fixed[first] = true;
    fixed[node.unknowns[1]] = node.is_corner;
    if (!node.is_corner) rotations[first] = constraints_.add_rule(rotation_rule(node.normal));
    slip_nodes_.push_back(node);
  }
  for_each_slot({}, component, [&](Index cell, int slot) {
    const auto rotation = rotations.find(cell_unknowns(cell)[slot]);
    if (rotation == rotations.end()) return;
    const std::vector<int>& first_nodes = layout(cell).first_nodes;
    uses.push_back(
        {cell, rotation->second, slot, first_nodes[component + 1] - first_nodes[component]});
  });
}

ConstraintRule rotation_rule(Point normal) {
  DenseMatrix rotation(2, 2);
  rotation.entries = {normal.x, -normal.y, normal.y, normal.x};
  return {rotation, rotation.transposed()};
}

std::map<Index, Index> Space::find_ties(const std::vector<bool>& fixed) const {
  std::map<Index, Index> tied_to;
  for (int c = 0; c < component_count(); ++c) {
    for (const ComponentSpace::Tie& tie : components_[c].ties) {
      for_each_slot(tie.part, c, [&](Index cell, int slot) {
        const Index unknown = cell_unknowns(cell)[slot];
        if (!fixed[unknown]) tied_to[unknown] = global_unknown(tie.number);
      });
    }
  }
  return tied_to;
}

}  // namespace pudwr::detail
