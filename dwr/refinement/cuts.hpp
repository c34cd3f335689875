// Where a cut along a chord serves better than splitting into four. Along a layer, each split
// doubles the cells, while a cut adds one row of them.
#pragma once

#include <map>

#include "dwr/refinement/decision.hpp"
#include "mesh/editing/chords.hpp"

namespace pudwr::detail {

/// Splits keep a cell's shape, so beyond this ratio of its sides they cannot close in on a vertex.
constexpr double flat_ratio = 6;

class CutPlanner {
 public:
  explicit CutPlanner(const Forest& forest) : forest_(forest) {}

  /// At a wall whose coarse cell is so many times as thick as its layer.
  void cut_for_layer(Index side, double layers_across);
  /// The same, and on through the whole cell: a nonlinear layer may die out only like a power.
  void grade_for_layer(Index side, double layers_across);
  /// For a cell that would be split. `shares` are its two directions' of the error, with the larger
  /// as 1. `follows_range` if features of the solution's range hold its error, which then lies
  /// along the solution's contours.
  void consider(Index cell, const CellChoice& choice, const Smoothness& primal,
                const Smoothness& adjoint, std::array<double, 2> shares, bool follows_range);

  /// Takes the wishes that enough of their chord shares. Returns the cells that are so served.
  std::set<Index> decide();
  const std::set<CellCut>& cuts() const { return cuts_; }

 private:
  struct Wish {
    Index cell;
    int direction;
    std::vector<double> places;  // in the leaf
    double least_share;          // of its chord, that must wish for a cut too
  };

  bool can_cut(CellCut cut) const;
  void grant(const Wish& wish);

  const Forest& forest_;
  std::vector<Wish> wishes_;
  std::set<CellCut> cuts_;
};

}  // namespace pudwr::detail
