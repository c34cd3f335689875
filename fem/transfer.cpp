#include "fem/transfer.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace pudwr::detail {
namespace {

/// One element's basis at another's nodes, where that one covers [low, low + width] of it.
class TransferTables {
 public:
  const Table& operator()(int from_degree, int to_degree, double low, double width) {
    const auto [entry, is_new] = known_.try_emplace({from_degree, to_degree, low, width});
    if (is_new) {
      std::vector<double> points = element_nodes(to_degree);
      for (double& point : points) point = low + width * point;
      entry->second = basis_values(from_degree, points);
    }
    return entry->second;
  }

 private:
  std::map<std::tuple<int, int, double, double>, Table> known_;
};

/// Row `node` of the interpolation on one cell, as weights of the cell's unknowns in `from`.
void interpolation_weights(const Space& from, Index cell, int component, const Table& table,
                           int node, Vector& weights) {
  std::fill(weights.begin(), weights.end(), 0);
  double* next = &weights[from.layout(cell).first_nodes[component]];
  for (int j = 0; j < table.columns; ++j) {
    for (int i = 0; i < table.columns; ++i) {
      *next++ = table(node % table.rows, i) * table(node / table.rows, j);
    }
  }
  if (from.constraints().affect(cell)) from.constraints().transposed(cell, weights.data(), 1);
}

}  // namespace

Vector transfer(const Space& from, ConstView function, const Space& to) {
  const std::vector<Index> ancestors = ancestors_in(from.forest(), to.forest());
  TransferTables tables;
  Vector result(to.size());
  Vector source(from.layout_for(from.forest().max_extra_degree()).size());
  Vector target(to.layout_for(to.forest().max_extra_degree()).size());
  for (Index cell = 0; cell < to.forest().cell_count(); ++cell) {
    const Index ancestor = ancestors[cell];
    if (cell == 0 || ancestor != ancestors[cell - 1]) {
      from.gather(ancestor, function, source.data());
    }
    const Leaf& leaf = to.forest().leaf(cell);
    const int top = from.forest().leaf(ancestor).depth;
    const Point low = in_ancestor(leaf, top, {0, 0});
    const double width = leaf.depth == top ? 1 : std::ldexp(1., top - leaf.depth);
    const Layout& old_nodes = from.layout(ancestor);
    const Layout& new_nodes = to.layout(cell);
    for (int c = 0; c < to.component_count(); ++c) {
      const int old_degree = old_nodes.degrees[c];
      const int new_degree = new_nodes.degrees[c];
      const double* values = &source[old_nodes.first_nodes[c]];
      double* next = &target[new_nodes.first_nodes[c]];
      if (width == 1 && old_degree == new_degree) {
        std::copy_n(values, (new_degree + 1) * (new_degree + 1), next);
      } else {
        apply_tables(tables(old_degree, new_degree, low.x, width),
                     tables(old_degree, new_degree, low.y, width), values, next);
      }
    }
    to.assign(cell, target.data(), result);
  }
  return result;
}

Vector coarsen(const Space& from, ConstView function, const Space& to) {
  const std::vector<Index> ancestors = ancestors_in(to.forest(), from.forest());
  Vector result(to.size());
  Vector source(from.layout_for(from.forest().max_extra_degree()).size());
  Vector target(to.layout_for(to.forest().max_extra_degree()).size());
  Vector values(target.size());
  for (Index cell = 0; cell < from.forest().cell_count(); ++cell) {
    from.gather(cell, function, source.data());
    const Leaf& leaf = from.forest().leaf(cell);
    const int top = to.forest().leaf(ancestors[cell]).depth;
    const Point low = in_ancestor(leaf, top, {0, 0});
    const Layout& layout = to.layout(ancestors[cell]);
    for (int c = 0; c < to.component_count(); ++c) {
      // The ancestor's nodes that lie in this leaf: the first of them, and the basis there.
      const std::vector<double>& nodes = element_nodes(layout.degrees[c]);
      const auto nodes_inside = [&](double start) {
        const auto first = std::ranges::lower_bound(nodes, start);
        std::vector<double> points(
            first, std::ranges::upper_bound(nodes, start + std::ldexp(1., top - leaf.depth)));
        for (double& point : points) point = std::ldexp(point - start, leaf.depth - top);
        const int degree = from.layout(cell).degrees[c];
        return std::pair{first - nodes.begin(), leaf.depth - top < 2
                                                    ? basis_table(degree, 0, points)
                                                    : basis_values(degree, points)};
      };
      const auto [i, along_xi] = nodes_inside(low.x);
      const auto [j, along_eta] = nodes_inside(low.y);
      apply_tables(along_xi, along_eta, &source[from.layout(cell).first_nodes[c]], values.data());
      for (int row = 0; row < along_eta.rows; ++row) {
        std::copy_n(&values[row * along_xi.rows], along_xi.rows,
                    target.begin() + layout.first_nodes[c] + i + (j + row) * std::ssize(nodes));
      }
    }
    if (cell + 1 == std::ssize(ancestors) || ancestors[cell + 1] != ancestors[cell]) {
      to.assign(ancestors[cell], target.data(), result);
    }
  }
  return result;
}

TransferMatrix embedding(const Space& from, const Space& to) {
  struct Place {
    Index cell;
    std::int16_t component;
    std::int16_t node;
  };
  const Layout& coarse = from.layout(0);
  const Layout& fine = to.layout(0);
  Buffer<Place> place_of(to.size());
  for (Index cell = 0; cell < to.forest().cell_count(); ++cell) {
    const bool is_constrained = to.constraints().affect(cell);
    for (int c = 0; c < to.component_count(); ++c) {
      for (int slot = fine.first_nodes[c]; slot < fine.first_nodes[c + 1]; ++slot) {
        if (is_constrained && to.constraints().is_foreign(cell, slot)) continue;
        place_of[to.cell_unknowns(cell)[slot]] = {
            cell, static_cast<std::int16_t>(c),
            static_cast<std::int16_t>(slot - fine.first_nodes[c])};
      }
    }
  }

  std::vector<Table> tables;
  for (int c = 0; c < to.component_count(); ++c) {
    tables.push_back(basis_values(coarse.degrees[c], element_nodes(fine.degrees[c])));
  }
  TransferMatrix matrix;
  matrix.row_start.reserve(to.free_count() + 1);
  // Enough from Q1; what is unused is never touched.
  matrix.columns.reserve(std::size_t{4} * to.free_count());
  matrix.values.reserve(matrix.columns.capacity());
  matrix.column_count = from.free_count();
  Vector weights(coarse.size());
  std::vector<std::pair<Index, double>> row;
  for (const auto& [cell, component, node] : std::span(place_of).first(to.free_count())) {
    interpolation_weights(from, cell, component, tables[component], node, weights);
    row.clear();
    for (int i = coarse.first_nodes[component]; i < coarse.first_nodes[component + 1]; ++i) {
      const Index unknown = from.cell_unknowns(cell)[i];
      if (weights[i] != 0 && unknown < from.free_count()) row.emplace_back(unknown, weights[i]);
    }
    matrix.append_row(row);
  }
  return matrix;
}

}  // namespace pudwr::detail
