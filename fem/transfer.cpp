#include "fem/transfer.hpp"

#include <algorithm>

namespace pudwr::detail {
namespace {

/// One component's basis at the other space's nodes: in the lower half, the upper half, the whole.
using TransferTables = std::array<Table, 3>;
constexpr int whole_cell = 2;

std::vector<TransferTables> transfer_tables(const Space& from, const Space& to) {
  std::vector<TransferTables> tables;
  for (int c = 0; c < to.component_count(); ++c) {
    const std::vector<double>& nodes = element_nodes(to.degree(c));
    const int k = from.degree(c);
    tables.push_back({basis_values(k, in_half(0, nodes)), basis_values(k, in_half(1, nodes)),
                      basis_values(k, nodes)});
  }
  return tables;
}

/// Row `node` of the interpolation on one cell, as weights of the cell's unknowns in `from`.
void interpolation_weights(const Space& from, Index cell, int component, const Table& table,
                           int node, Vector& weights) {
  std::fill(weights.begin(), weights.end(), 0);
  double* next = &weights[from.first_node(component)];
  for (int j = 0; j < table.columns; ++j) {
    for (int i = 0; i < table.columns; ++i) {
      *next++ = table(node % table.rows, i) * table(node / table.rows, j);
    }
  }
  if (from.has_hanging_side(cell)) from.interpolate_hanging(cell, weights.data(), 1, true);
}

}  // namespace

Vector transfer(const Space& from, ConstView function, const Space& to) {
  const std::vector<TransferTables> tables = transfer_tables(from, to);
  Vector result(to.size());
  Vector source(from.nodes_per_cell());
  Vector target(to.nodes_per_cell());
  Index cell = 0;
  for (Index old_cell = 0; old_cell < from.forest().cell_count(); ++old_cell) {
    from.gather(old_cell, function, source.data());
    const bool was_split = to.forest().leaf(cell).depth > from.forest().leaf(old_cell).depth;
    for (int child = 0; child < (was_split ? 4 : 1); ++child, ++cell) {
      for (int c = 0; c < to.component_count(); ++c) {
        const double* values = &source[from.first_node(c)];
        if (was_split || from.degree(c) != to.degree(c)) {
          apply_tables(tables[c][was_split ? child % 2 : whole_cell],
                       tables[c][was_split ? child / 2 : whole_cell], values, target.data());
          values = target.data();
        }
        const Index* unknowns = &to.cell_unknowns(cell)[to.first_node(c)];
        for (int node = 0; node < to.first_node(c + 1) - to.first_node(c); ++node) {
          if (!to.is_hanging(cell, c, node)) result[unknowns[node]] = values[node];
        }
      }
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
  Buffer<Place> place_of(to.size());
  for (Index cell = 0; cell < to.forest().cell_count(); ++cell) {
    for (int c = 0; c < to.component_count(); ++c) {
      for (int node = 0; node < to.first_node(c + 1) - to.first_node(c); ++node) {
        if (!to.is_hanging(cell, c, node)) {
          place_of[to.cell_unknowns(cell)[to.first_node(c) + node]] = {
              cell, static_cast<std::int16_t>(c), static_cast<std::int16_t>(node)};
        }
      }
    }
  }

  const std::vector<TransferTables> tables = transfer_tables(from, to);
  TransferMatrix matrix;
  matrix.row_start.reserve(to.free_count() + 1);
  matrix.columns.reserve(std::size_t{4} *
                         to.free_count());  // enough from Q1; what is unused is never touched
  matrix.values.reserve(matrix.columns.capacity());
  matrix.column_count = from.free_count();
  Vector weights(from.nodes_per_cell());
  std::vector<std::pair<Index, double>> row;
  for (const auto& [cell, component, node] : std::span(place_of).first(to.free_count())) {
    interpolation_weights(from, cell, component, tables[component][whole_cell], node, weights);
    row.clear();
    for (int i = from.first_node(component); i < from.first_node(component + 1); ++i) {
      const Index unknown = from.cell_unknowns(cell)[i];
      if (weights[i] != 0 && unknown < from.free_count()) row.emplace_back(unknown, weights[i]);
    }
    matrix.append_row(row);
  }
  return matrix;
}

}  // namespace pudwr::detail
