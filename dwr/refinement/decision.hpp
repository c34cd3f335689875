// Decides between a higher degree and a split for each cell. A cell's error is the product of the
// primal and the adjoint error, so a higher degree pays if either solution is smooth there.
// Otherwise the cell is split. If both are rough at one corner, the cell is split towards that
// corner many times at once, as often as the rate of the last such grading requires.
#pragma once

#include <map>

#include "dwr/analysis/smoothness.hpp"

namespace pudwr::detail {

/// One level, or one reference solve, splits towards a vertex at most this often.
inline constexpr int most_splits = 40;
/// Splits that leave more than this fraction of the error are taken to gain nothing.
inline constexpr double slowest_rate = 0.98;

/// The number of steps, from 1 to `most`, that reduce an error by `factor` if each step multiplies
/// it by `contraction`.
int steps_to_gain(double factor, double contraction, int most);

enum class Action { raise, split, grade, wait };

struct CellChoice {
  Action action = Action::raise;
  /// The factor by which one more degree, or one split, is expected to reduce the cell's error.
  double contraction = 0;
  Index vertex = no_index;   // the vertex to grade towards
  bool is_measured = false;  // whether the contraction was measured at that vertex

  /// The cell's whole error, divided by the part of it that so many splits remove.
  double tail_after(int splits) const;
};

class HpDecision {
 public:
  /// `shares` are the cells' errors, and `data` the part of each that is due to the quadrature of
  /// data.
  std::vector<CellChoice> decide(const Forest& forest, const std::vector<Smoothness>& primal,
                                 const std::vector<Smoothness>& adjoint, const Vector& shares,
                                 const Vector& data);

  /// Remembers the error at the vertices that are about to be graded.
  void note_gradings(const std::map<Index, int>& gradings, const Forest& forest,
                     const Vector& shares);

  /// Forgets the measured rates of the vertices numbered `first` and above. Called when coarsening
  /// renumbers those vertices.
  void forget_vertices_from(Index first) {
    singularities_.erase(singularities_.lower_bound(first), singularities_.end());
  }

  /// Whether so many splits have failed to reduce the error at a vertex that the goal must diverge.
  bool diverges(Index vertex) const;

  /// If true, grading starts only at vertices of the coarse mesh, since a free boundary that passes
  /// near another vertex would be mistaken for a singularity.
  bool has_free_boundary = false;

 private:
  struct Singularity {
    double share = 0;  // the error around the vertex when it was last graded
    int depth = -1;    // the depth at that time; -1 once the rate has been measured
    double contraction = 0;
    int splits_without_gain = 0;
  };

  void measure_rates(const Forest& forest, const Vector& shares);

  std::map<Index, Singularity> singularities_;
};

}  // namespace pudwr::detail
