// One total flux through each edge, such that every cell is in balance: the lowest order of an
// equilibrated flux. It starts from the mean of both banks, and a network of resistances mends
// that.
#pragma once

#include "dwr/bounds/sampled_residual.hpp"
#include "solver/linear/cholmod.hpp"

namespace pudwr::detail {

struct BalancedCell {
  std::array<double, 4> outflows{};
  /// What is left unbalanced because c, or the Robin coefficient of a side, can bear it.
  double kept = 0;
  std::array<double, 4> kept_on_side{};
};

class CellBalance {
 public:
  /// The metrics must outlive it.
  CellBalance(const Forest& forest, const std::vector<CellMetric>& metrics);

  /// A further flow, which needs no source, is driven from the Dirichlet sides among `driven`.
  std::vector<BalancedCell> operator()(const SampledResidual& residual,
                                       const std::vector<Piece>& driven = {}) const;

 private:
  /// A share of an edge's flux leaves through this side: 1, or minus the share of the edge it
  /// covers.
  struct Bank {
    Index cell;
    int side;
    double share;
  };
  struct Link {
    std::vector<Bank> banks;
    double conductance = 0;
  };
  void add_links(const Forest& forest);
  double resistance(const Bank& bank) const;

  const std::vector<CellMetric>& metrics_;
  std::vector<Link> links_;
  SparseMatrix network_;
  Cholmod solver_;
};

/// By Cauchy-Schwarz, what is kept costs its square over these.
double capacity_of(const CellMetric& metric);
double capacity_of(const CellMetric& metric, int side);

}  // namespace pudwr::detail
