// The lowest-order part of an equilibrated flux: one total flux through each edge, such that every
// cell is in balance. It starts from the mean of the two cells' fluxes, and corrects that by
// solving a resistor network.
#pragma once

#include "dwr/bounds/sampled_residual.hpp"
#include "solver/linear/cholmod.hpp"

namespace pudwr::detail {

struct BalancedCell {
  std::array<double, 4> outflows{};
  /// The imbalance that is left to the reaction coefficient c, or to the Robin coefficient of a
  /// side.
  double kept = 0;
  std::array<double, 4> kept_on_side{};
};

class CellBalance {
 public:
  /// The metrics must outlive this object.
  CellBalance(const Forest& forest, const std::vector<CellMetric>& metrics);

  /// Balances a residual. The Dirichlet sides in `driven` drive an additional source-free flow.
  std::vector<BalancedCell> operator()(const SampledResidual& residual,
                                       const std::vector<Piece>& driven = {}) const;

 private:
  /// A cell's side on an edge, with the fraction of the edge's flux that leaves through it: 1, or
  /// minus the fraction of the edge that the side covers.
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

/// By Cauchy-Schwarz, an imbalance that is kept adds its square over this capacity to the bound.
double capacity_of(const CellMetric& metric);
double capacity_of(const CellMetric& metric, int side);

}  // namespace pudwr::detail
