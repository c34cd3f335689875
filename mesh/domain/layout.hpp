// The mesher's nodes, on the edges of a DomainPlan and between them. A "drawn" edge is a
// constrained edge of the triangulation: the part of a plan's edge between two consecutive nodes.
#pragma once

#include <unordered_map>

#include "mesh/domain/plan.hpp"
#include "mesh/shapes/faces.hpp"

namespace pudwr::detail {

/// The part of an edge between two consecutive nodes, in one of its two directions.
struct Span {
  Index edge_side;  // the side of the plan's edge that lies to the span's left
  Index place;      // the index of its first node along the edge
  double from;      // `from` and `to` are parameters t on the edge
  double to;
};

class DomainLayout {
 public:
  /// The plan must outlive this object. The first nodes are the plan's vertices.
  explicit DomainLayout(const DomainPlan& plan)
      : nodes(plan.vertices), plan_(&plan), chains_(plan.edges.size()) {}

  /// Records the nodes along an edge, its ends included, with their parameters t.
  void add_chain(Index edge, const std::vector<Index>& chain, const std::vector<double>& places);

  const DomainPlan& plan() const { return *plan_; }
  /// The spans of all the plan's edges, each once, in the forward direction.
  std::vector<Ends> constrained_edges() const;
  /// The span from one node to the other; null unless they follow each other on an edge of the
  /// plan.
  const Span* span(Ends ends) const;
  /// The curve from one node to another: along an edge of the plan, or else straight.
  CurveSegment segment(Ends ends) const;
  /// The angle between the tangents, inside a counterclockwise face with these three consecutive
  /// corners. It is negative where an arc bulges over the other side.
  double angle(Index before, Index corner, Index after) const;
  std::optional<Ends> twin(Ends ends) const;
  /// For each face, the side of a plan edge that can be reached from it without crossing a
  /// constrained edge, or no_index. That side tells which shapes cover the face.
  std::vector<Index> edge_sides_of(const std::vector<Face>& faces) const;

  std::vector<Point> nodes;

 private:
  const DomainPlan* plan_;
  std::vector<std::vector<Index>> chains_;
  std::unordered_map<std::int64_t, Span> spans_;
};

}  // namespace pudwr::detail
