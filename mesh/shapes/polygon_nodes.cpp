#include "mesh/shapes/polygon_nodes.hpp"

namespace pudwr::detail {

PolygonNodes::PolygonNodes(const Outline& outline, const Chain& chain) : outline_(&outline) {
  const auto size = static_cast<Index>(chain.points.size());
  for (Index i = 0; i < size; ++i) {
    nodes_.push_back({chain.points[i], (i + 1) % size, chain.sides[i]});
  }
}

Point PolygonNodes::direction(Index from, Index to) const {
  const Index on = next(from) == to ? side(from) : next(to) == from ? side(to) : no_index;
  const PolygonNodes& at = *this;
  return on == no_index ? at[to] - at[from] : outline_->tangent(on, at[from], at[to]);
}

double PolygonNodes::angle(Index before, Index corner, Index after) const {
  const double turn = turn_between(direction(corner, after), direction(corner, before));
  return turn < 0 ? turn + 2 * std::numbers::pi : turn;
}

Point PolygonNodes::along_boundary(Index from, double t) const {
  return outline_->between(side(from), (*this)[from], (*this)[next(from)], t);
}

Index PolygonNodes::twin(Index from) const {
  const Index other = outline_->sides[side(from)].twin;
  if (other == no_index) return no_index;
  const Point wanted =
      (*this)[next(from)] + (outline_->sides[other].start - outline_->end_of(side(from)));
  Index nearest = no_index;
  for (Index node = 0; node < count(); ++node) {
    if (side(node) != other) continue;
    if (nearest == no_index || length((*this)[node] - wanted) < length((*this)[nearest] - wanted)) {
      nearest = node;
    }
  }
  return nearest;
}

Index PolygonNodes::add_inside(Point position) {
  nodes_.push_back({position});
  return count() - 1;
}

Index PolygonNodes::add_after(Index from, Point position) {
  nodes_.push_back({position, next(from), side(from)});
  return nodes_[from].next = count() - 1;
}

}  // namespace pudwr::detail
