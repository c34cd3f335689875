#include "dwr/bounds/cell_balance.hpp"

#include <map>

#include "fem/kernel/samples.hpp"
#include "mesh/geometry/shared_sides.hpp"

namespace pudwr::detail {

double capacity_of(const CellMetric& metric) {
  double sum = 0;
  for (int q = 0; q < metric.n * metric.n && metric.c > 0; ++q) {
    sum += metric.weight(q) / metric.area(q);
  }
  return metric.c > 0 ? metric.c / sum : 0;
}

double capacity_of(const CellMetric& metric, int side) {
  if (!metric.has_given_flux[side]) return 0;
  double sum = 0;
  for (int q = 0; q < metric.n; ++q) {
    sum += gauss_rule(metric.n).weights[q] / metric.lengths[side][q];
  }
  return metric.robin[side] / sum;
}

double CellBalance::resistance(const LinkEnd& end) const {
  const CellMetric& metric = metrics_[end.cell];
  const int middle = metric.n / 2 * (metric.n + 1);
  const Point across = end.side < 2 ? metric.map[middle].d_xi : metric.map[middle].d_eta;
  return scalar_product(across, across) / (2 * metric.k * metric.area(middle));
}

void CellBalance::add_links(const Forest& forest) {
  std::map<std::pair<Index, int>, std::size_t> link_of;  // indexed by the coarser cell and its side
  for (const SharedSide& shared : shared_sides(forest)) {
    const auto [entry, is_new] =
        link_of.try_emplace({shared.other, shared.other_side}, links_.size());
    if (is_new) links_.push_back({{{shared.other, shared.other_side, 1}}});
    links_[entry->second].ends.push_back(
        {shared.cell, shared.side, -std::abs(shared.to - shared.from)});
  }
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    for (int side = 0; side < 4; ++side) {
      if (metrics_[cell].is_dirichlet[side]) links_.push_back({{{cell, side, 1}}});
    }
  }
}

CellBalance::CellBalance(const Forest& forest, const std::vector<CellMetric>& metrics)
    : metrics_(metrics) {
  add_links(forest);
  std::vector<std::map<Index, double>> rows(metrics.size());
  for (Link& link : links_) {
    double sum = 0;
    for (const LinkEnd& end : link.ends) sum += end.share * end.share * resistance(end);
    link.conductance = 1 / sum;
    for (const LinkEnd& a : link.ends) {
      for (const LinkEnd& b : link.ends) rows[a.cell][b.cell] += a.share * b.share / sum;
    }
  }
  network_.column_count = forest.cell_count();
  for (Index cell = 0; cell < forest.cell_count(); ++cell) {
    rows[cell][cell] += capacity_of(metrics[cell]);
    for (int side = 0; side < 4; ++side) rows[cell][cell] += capacity_of(metrics[cell], side);
    std::vector<std::pair<Index, double>> entries(rows[cell].begin(), rows[cell].end());
    network_.append_row(entries);
  }
  solver_.factorise(network_);
}

std::vector<BalancedCell> CellBalance::operator()(const SampledResidual& residual,
                                                  const std::vector<Piece>& driven) const {
  std::vector<BalancedCell> cells(metrics_.size());
  // Start each edge from the mean of the adjacent cells' fluxes. A cell's weight is its resistance
  // to a flow across the edge: its width divided by its conductivity and the edge's length.
  for (const Link& link : links_) {
    double flux = 0;
    for (const LinkEnd& end : link.ends) {
      const Vector trace = trace_on_side(residual[end.cell].flux[end.side / 2], end.side);
      flux += link.conductance * end.share * resistance(end) * (end.side % 2 == 1 ? 1 : -1) *
              dot_product(trace, gauss_rule(metrics_[end.cell].n).weights);
    }
    for (const LinkEnd& end : link.ends) cells[end.cell].outflows[end.side] = end.share * flux;
  }
  for (const auto [cell, side] : driven) {
    if (metrics_[cell].is_dirichlet[side]) {
      cells[cell].outflows[side] += 1 / resistance({cell, side, 1});
    }
  }
  Vector excess(cells.size());
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    const CellMetric& metric = metrics_[cell];
    for (int q = 0; q < metric.n * metric.n; ++q) {
      excess[cell] += metric.weight(q) * residual[cell].source[q];
    }
    for (int side = 0; side < 4; ++side) {
      if (metric.has_given_flux[side]) {
        cells[cell].outflows[side] =
            -dot_product(residual[cell].load[side], gauss_rule(metric.n).weights);
      }
      excess[cell] -= cells[cell].outflows[side];
    }
  }
  const Vector potential = solver_.solve(excess);
  for (const Link& link : links_) {
    double flux = 0;
    for (const LinkEnd& end : link.ends) {
      flux += link.conductance * end.share * potential[end.cell];
    }
    for (const LinkEnd& end : link.ends) cells[end.cell].outflows[end.side] += end.share * flux;
  }
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    cells[cell].kept = capacity_of(metrics_[cell]) * potential[cell];
    for (int side = 0; side < 4; ++side) {
      cells[cell].kept_on_side[side] = capacity_of(metrics_[cell], side) * potential[cell];
      cells[cell].outflows[side] += cells[cell].kept_on_side[side];
    }
  }
  return cells;
}

}  // namespace pudwr::detail
