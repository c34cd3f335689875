// Plans anisotropic refinement. A "cut" divides each cell of a row of coarse cells (a "chord") in
// one direction. Along a layer this is better than splitting cells into four, since each split
// doubles the number of cells there, while a cut adds only one row.
#pragma once

#include <map>

#include "dwr/refinement/decision.hpp"
#include "mesh/editing/chords.hpp"

namespace pudwr::detail {

/// A cell counts as flat if its aspect ratio exceeds this. Splitting into four keeps the aspect
/// ratio, so a flat cell with a singular vertex first needs anisotropic cuts.
constexpr double flat_ratio = 6;

class CutPlanner {
 public:
  explicit CutPlanner(const Forest& forest) : forest_(forest) {}

  /// Plans the anisotropic cuts for a boundary layer at this side of a coarse cell. The cell is
  /// `layers_across` times as thick as the layer.
  void cut_for_layer(Index side, double layers_across);
  /// Like cut_for_layer, but grades the whole cell, since a nonlinear layer may decay only like a
  /// power.
  void grade_for_layer(Index side, double layers_across);
  /// Records the anisotropic cuts that could replace splitting this cell. `shares` are the errors
  /// in its two directions, with the larger scaled to 1. `follows_range` is true if the error comes
  /// from a peak or step of a formula in u, and so lies along the solution's contours.
  void consider(Index cell, const CellChoice& choice, const Smoothness& primal,
                const Smoothness& adjoint, std::array<double, 2> shares, bool follows_range);

  /// Accepts each requested cut if the cells that request it cover enough of the row of coarse
  /// cells that it would run through. Returns the cells that get a cut, and so need no split.
  std::set<Index> decide();
  const std::set<CellCut>& cuts() const { return cuts_; }

  /// If true, most cuts must be requested along nearly their whole length. A free boundary may be
  /// almost straight for a long way, but a cut that follows only part of it costs more than it
  /// saves.
  bool has_free_boundary = false;

 private:
  struct Request {
    Index cell;
    int direction;
    std::vector<double> places;  // in the leaf's reference coordinate
    double least_share;  // the fraction of the cut's length along which it must be requested
  };

  bool can_cut(CellCut cut) const;
  void grant(const Request& request);

  const Forest& forest_;
  std::vector<Request> requests_;
  std::set<CellCut> cuts_;
};

}  // namespace pudwr::detail
