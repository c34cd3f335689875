// The state of the mesher: where the plan's edges are subdivided, and the interior nodes.
#pragma once

#include <map>
#include <set>

#include "mesh/domain/layout.hpp"

namespace pudwr::detail {

class Division {
 public:
  /// The plan must outlive this object.
  explicit Division(const DomainPlan& plan);

  /// Inserts the nodes requested since the last call. Then subdivides arcs until the triangulation
  /// can use their chords instead: no node lies between an arc and its chord, and no two chords
  /// coincide.
  DomainLayout next_layout();

  /// Requests a new node at the fraction t of the span, and of its periodic image. It is ignored if
  /// the span already has a request, or if it would leave a piece as short as round-off.
  void cut(const Span& span, double t);
  void add_node(Point position) { new_nodes_.push_back(position); }
  bool has_requests() const { return !requested_cuts_.empty() || !new_nodes_.empty(); }

 private:
  DomainLayout layout();
  void part_chords(const DomainLayout& layout);
  void clear_lenses(const DomainLayout& layout);

  const DomainPlan& plan_;
  /// For each edge, the parameters of its nodes, from 0 to 1.
  std::vector<std::vector<double>> places_;
  std::vector<Point> inner_nodes_;
  std::map<std::pair<Index, Index>, double>
      requested_cuts_;  // the requested cuts, by edge and span
  std::vector<Point> new_nodes_;
};

}  // namespace pudwr::detail
