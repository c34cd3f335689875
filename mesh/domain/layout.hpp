// Nodes on a plan's edges and between them, from which cells are made.
#pragma once

#include <unordered_map>

#include "mesh/domain/plan.hpp"
#include "mesh/shapes/faces.hpp"

namespace pudwr::detail {

/// The part of an edge between two nodes in a row, in one of its two directions.
struct Span {
  Index bank;   // the one to its left
  Index place;  // of its first node along the edge
  double from;  // the edge's t
  double to;
};

class DomainLayout {
 public:
  /// The plan must outlive it. The first nodes are the plan's vertices.
  explicit DomainLayout(const DomainPlan& plan)
      : nodes(plan.vertices), plan_(&plan), chains_(plan.edges.size()) {}

  /// Lays an edge through these nodes, its ends included, which lie at these t.
  void add_chain(Index edge, const std::vector<Index>& chain, const std::vector<double>& places);

  const DomainPlan& plan() const { return *plan_; }
  /// Each once, forwards.
  std::vector<Ends> drawn_edges() const;
  /// Null unless the two nodes follow each other on an edge of the plan.
  const Span* span(Ends ends) const;
  /// From one node to another: along the plan, or else straight.
  Stroke stroke(Ends ends) const;
  /// Between the tangents, inside a counterclockwise face with these three corners in a row. It is
  /// negative where an arc bulges over the other side.
  double angle(Index before, Index corner, Index after) const;
  std::optional<Ends> twin(Ends ends) const;
  /// For each face a bank that it reaches without crossing a drawn edge, or no_index.
  std::vector<Index> banks_of(const std::vector<Face>& faces) const;

  std::vector<Point> nodes;

 private:
  const DomainPlan* plan_;
  std::vector<std::vector<Index>> chains_;
  std::unordered_map<std::int64_t, Span> spans_;
};

}  // namespace pudwr::detail
