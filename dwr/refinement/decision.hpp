// What each cell needs. The error in a cell is the product of the primal and the adjoint one's, so
// a higher degree pays if either solution is smooth there. If neither is, the cell must be split;
// and if both are rough at one corner, it is split towards that corner many times at once, by the
// rate that the last such splitting showed.
#pragma once

#include <map>

#include "dwr/analysis/smoothness.hpp"

namespace pudwr::detail {

enum class Action { raise, split, grade, wait };

struct CellChoice {
  Action action = Action::raise;
  /// What one more degree, or one split, is expected to leave of the cell's error.
  double contraction = 0;
  Index vertex = no_index;   // to grade towards
  bool is_measured = false;  // the contraction at that vertex
};

class HpDecision {
 public:
  /// `shares` are the cells' errors, and `data` the part of them that is in the data.
  std::vector<CellChoice> decide(const Forest& forest, const std::vector<Smoothness>& primal,
                                 const std::vector<Smoothness>& adjoint, const Vector& shares,
                                 const Vector& data);

  /// Remembers the error at the vertices that are about to be graded.
  void note_gradings(const std::map<Index, int>& gradings, const Forest& forest,
                     const Vector& shares);

  /// When they are numbered anew.
  void forget_vertices_from(Index first) {
    singularities_.erase(singularities_.lower_bound(first), singularities_.end());
  }

  /// Whether the error at a vertex has not fallen over so many splits that it never will.
  bool diverges(Index vertex) const;

 private:
  struct Singularity {
    double share = 0;  // when it was last graded
    int depth = -1;    // then; -1 once the rate has been taken from it
    double contraction = 0;
    int splits_without_gain = 0;
  };

  void measure_rates(const Forest& forest, const Vector& shares);

  std::map<Index, Singularity> singularities_;
};

}  // namespace pudwr::detail
