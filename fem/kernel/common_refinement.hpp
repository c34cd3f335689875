// Gauss points on the common refinement of two forests, where products of functions from both are
// integrated exactly (Schmich and Vexler, 2008). Their coarse meshes may be different subdivisions
// of one mesh.
#pragma once

#include <map>

#include "fem/hp/space.hpp"
#include "fem/hp/tables.hpp"
#include "mesh/editing/common_parts.hpp"

namespace pudwr::detail {

class CommonRefinement {
 public:
  /// Values at the Gauss points, indexed by component and point.
  using Values = std::vector<Vector>;

  /// Each overlap of two leaves gets `points` Gauss points in each direction, plus the larger of
  /// the two leaves' extra degrees.
  CommonRefinement(const CutForest& first, const CutForest& second, int points);

  /// Evaluates a function of a space on either forest. A component is zero outside its support.
  Values values_of(const Space& space, ConstView function) const;
  /// Integrates a function, given by its values at the Gauss points, against each basis function.
  Vector tested(const Space& space, const Values& values) const;

  const std::shared_ptr<const Forest>& forest(int which) const { return forests_[which]; }

 private:
  struct Piece {
    std::array<CellPart, 2> parts;
    std::array<int, 2> orders;
    std::size_t first_point;
  };

  void add_piece(const std::array<CellPart, 2>& parts, int points);
  /// The table of a leaf's basis functions at a piece's Gauss points in one direction, and its
  /// transpose.
  const std::array<DenseMatrix, 2>& basis_on(const Piece& piece, const CellPart& part,
                                             Degrees degrees, int direction) const;
  const CellPart& part_of(const Piece& piece, const Space& space) const {
    return piece.parts[space.shared_forest() == forests_[0] ? 0 : 1];
  }

  std::array<std::shared_ptr<const Forest>, 2> forests_;
  std::vector<Piece> pieces_;
  Vector weights_;
  mutable std::map<std::tuple<int, int, double, double>, std::array<DenseMatrix, 2>> tables_;
};

}  // namespace pudwr::detail
