// The lowest-order part of an equilibrated flux: one total flux through each edge, such that each
// cell's outflow balances its source. The fluxes of the two cells at an edge are averaged, and then
// corrected by solving a resistor network whose nodes are the cells.
#pragma once

#include "dwr/bounds/sampled_residual.hpp"
#include "solver/linear/cholmod.hpp"

namespace pudwr::detail {

struct BalancedCell {
  std::array<double, 4> outflows{};
  /// The part of the source that no flux balances. It is absorbed by the term c u of the equation
  /// (`kept`), or by the Robin term of a side (`kept_on_side`).
  double kept = 0;
  std::array<double, 4> kept_on_side{};
};

class CellBalance {
 public:
  /// The metrics must outlive this object.
  CellBalance(const Forest& forest, const std::vector<CellMetric>& metrics);

  /// Returns edge fluxes that balance the residual in each cell. If `driven` lists Dirichlet sides,
  /// the result also contains a divergence-free flow: that of a potential which is 1 on those sides
  /// and 0 on the other Dirichlet sides.
  std::vector<BalancedCell> operator()(const SampledResidual& residual,
                                       const std::vector<Piece>& driven = {}) const;

 private:
  /// One of the cell sides that meet at an edge. `share` is the fraction of the edge's flux that
  /// leaves the cell there: 1 for the first side, and for the opposite sides minus the fraction of
  /// the edge that each covers.
  struct LinkEnd {
    Index cell;
    int side;
    double share;
  };
  struct Link {
    std::vector<LinkEnd> ends;
    double conductance = 0;
  };
  void add_links(const Forest& forest);
  double resistance(const LinkEnd& end) const;

  const std::vector<CellMetric>& metrics_;
  std::vector<Link> links_;
  SparseMatrix network_;
  Cholmod solver_;
};

/// How much imbalance the term c u of a cell, or the Robin term of a side, can absorb. By the
/// Cauchy-Schwarz inequality, an imbalance r adds r^2/capacity to the squared error bound.
double capacity_of(const CellMetric& metric);
double capacity_of(const CellMetric& metric, int side);

}  // namespace pudwr::detail
