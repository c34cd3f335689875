// Where a plan's edges are cut, and which nodes lie between them: all that meshing changes.
#pragma once

#include <map>
#include <set>

#include "mesh/domain/layout.hpp"

namespace pudwr::detail {

class Division {
 public:
  /// The plan must outlive it.
  explicit Division(const DomainPlan& plan);

  /// Carries out what was asked since the last call. It then cuts arcs until their chords can stand
  /// for them: no node lies between an arc and its chord, and no two chords are the same.
  DomainLayout next_layout();

  /// At a share t of the span, and its twin alike. Only the first wish for a span counts, and none
  /// that would leave a piece as short as rounding.
  void cut(const Span& span, double t);
  void add_node(Point position) { new_nodes_.push_back(position); }
  bool has_wishes() const { return !wishes_.empty() || !new_nodes_.empty(); }

 private:
  DomainLayout layout();
  void part_chords(const DomainLayout& layout);
  void clear_lenses(const DomainLayout& layout);

  const DomainPlan& plan_;
  std::vector<std::vector<double>> places_;  // for each edge, from 0 to 1
  std::vector<Point> inner_nodes_;
  std::map<std::pair<Index, Index>, double> wishes_;  // by edge and place along it
  std::vector<Point> new_nodes_;
};

}  // namespace pudwr::detail
