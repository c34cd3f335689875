// Decides between p-refinement (a higher degree) and h-refinement (a split) for each cell. A cell's
// error is the product of the primal and the adjoint error, so a higher degree pays if either
// solution is smooth there. Otherwise the cell is split. If both are singular at one corner, the
// mesh is graded towards that corner by many splits at once; the convergence rate measured after
// the last such grading sets their number.
#pragma once

#include <map>

#include "dwr/analysis/smoothness.hpp"

namespace pudwr::detail {

/// One level, or one reference solve, splits towards a vertex at most this often.
inline constexpr int most_splits = 40;
/// A split that leaves more than this fraction of the error counts as no improvement.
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

  /// The cell's total error, divided by the part of it that `splits` splits remove.
  double tail_after(int splits) const;
};

class HpDecision {
 public:
  /// `shares` are the cells' errors, and `data` the part of each that is due to the quadrature of
  /// data.
  std::vector<CellChoice> decide(const Forest& forest, const std::vector<Smoothness>& primal,
                                 const std::vector<Smoothness>& adjoint, const Vector& shares,
                                 const Vector& data);

  /// Records the error around the vertices towards which the mesh is about to be graded, so that
  /// the next level can measure the convergence rate there.
  void note_gradings(const std::map<Index, int>& gradings, const Forest& forest,
                     const Vector& shares);

  /// Forgets the measured rates of the vertices numbered `first` and above. Called when coarsening
  /// renumbers those vertices.
  void forget_vertices_from(Index first) {
    singularities_.erase(singularities_.lower_bound(first), singularities_.end());
  }

  /// Whether repeated splits have failed to reduce the error at this vertex, so that the goal is
  /// taken to diverge.
  bool diverges(Index vertex) const;

  /// If true, the mesh is graded only towards vertices of the coarse mesh, since a free boundary
  /// that passes near another vertex would be mistaken for a singularity.
  bool has_free_boundary = false;

 private:
  struct Singularity {
    double share = 0;  // the error around the vertex when it was last graded
    int depth = -1;    // the quadtree depth then; -1 once the rate is measured
    double contraction = 0;
    int splits_without_gain = 0;
  };

  void measure_rates(const Forest& forest, const Vector& shares);

  std::map<Index, Singularity> singularities_;
};

}  // namespace pudwr::detail
