#include "solver/linear/hierarchy.hpp"

#include <algorithm>

#include "fem/kernel/restriction.hpp"
#include "mesh/support/parallel.hpp"

namespace pudwr::detail {
namespace {

/// A free Q1 DoF in the hierarchical basis. On the next coarser grid, the value at its vertex is
/// the mean of the parents' values. Dirichlet parents count as zero, and are omitted.
struct HierarchicalUnknown {
  std::array<Index, 4> parents{no_index, no_index, no_index, no_index};
  double weight = 0;  // zero at a vertex of the coarse mesh, which has no parents
};

std::vector<HierarchicalUnknown> hierarchical_unknowns(const Space& q1) {
  const Forest& forest = q1.forest();
  std::vector<HierarchicalUnknown> unknowns(q1.free_count());
  for (int c = 0; c < q1.component_count(); ++c) {
    std::vector<Index> at_vertex(forest.vertex_count(), no_index);
    for (Index cell = 0; cell < forest.cell_count(); ++cell) {
      for (int corner = 0; corner < 4; ++corner) {
        const Index unknown = q1.cell_unknowns(cell)[4 * c + corner];
        if (unknown < q1.free_count() &&
            !q1.constraints().is_constrained_dof(cell, 4 * c + corner)) {
          at_vertex[forest.leaf(cell).vertices[corner]] = unknown;
        }
      }
    }
    // The 2:1 balance ensures that no parent is a hanging node.
    for (Index vertex = 0; vertex < forest.vertex_count(); ++vertex) {
      const std::array<Index, 4>& parents = forest.vertex_parents(vertex);
      if (at_vertex[vertex] == no_index || parents[0] == no_index) continue;
      HierarchicalUnknown& unknown = unknowns[at_vertex[vertex]];
      const int count = parents[2] == no_index ? 2 : 4;
      unknown.weight = 1. / count;
      for (int i = 0; i < count; ++i) unknown.parents[i] = at_vertex[parents[i]];
    }
  }
  return unknowns;
}

/// Drops the DoFs that have no children, and returns the prolongation from the remaining ones.
TransferMatrix coarsen(std::vector<HierarchicalUnknown>& unknowns) {
  std::vector<bool> stays(unknowns.size());
  for (std::size_t i = 0; i < unknowns.size(); ++i) {
    if (unknowns[i].weight == 0) stays[i] = true;
    for (const Index parent : unknowns[i].parents) {
      if (parent != no_index) stays[parent] = true;
    }
  }
  TransferMatrix prolongation;
  std::vector<Index> coarse_number;
  for (const bool kept : stays) {
    coarse_number.push_back(kept ? prolongation.column_count++ : no_index);
  }

  std::vector<HierarchicalUnknown> kept;
  std::vector<std::pair<Index, double>> row;
  for (std::size_t i = 0; i < unknowns.size(); ++i) {
    row.clear();
    for (Index& parent : unknowns[i].parents) {
      if (parent == no_index) continue;
      parent = coarse_number[parent];
      row.emplace_back(parent, unknowns[i].weight);
    }
    if (stays[i]) {
      row = {{coarse_number[i], 1}};
      kept.push_back(unknowns[i]);
    }
    prolongation.append_row(row);
  }
  unknowns = std::move(kept);
  return prolongation;
}

/// Accumulates a linear combination of sparse rows in a dense array.
class RowAccumulator {
 public:
  explicit RowAccumulator(Index columns)
      : sums_(columns, 0), is_listed_(columns, 0), listed_(columns + 1) {}

  template <class Value>
  void add(double factor, const CompressedRows<Value>& matrix, Index row) {
    const std::int64_t last = matrix.row_start[row + 1];
    std::size_t count = count_;
    for (std::int64_t k = matrix.row_start[row]; k < last; ++k) {
      const Index column = matrix.columns[k];
      sums_[column] += factor * matrix.values[k];
      listed_[count] = column;  // overwritten unless the column is new; this avoids a branch
      count += 1 - std::exchange(is_listed_[column], 1);
    }
    count_ = count;
  }

  /// Visits each column and its sum, and clears the row.
  template <class Visit>
  void drain(Visit visit) {
    for (const Index column : std::span(listed_).first(std::exchange(count_, 0))) {
      is_listed_[column] = 0;
      visit(column, std::exchange(sums_[column], 0));
    }
  }

 private:
  Buffer<double> sums_;
  Buffer<std::int16_t> is_listed_;
  Buffer<Index> listed_;
  std::size_t count_ = 0;
};

}  // namespace

std::vector<TransferMatrix> make_prolongations(const Space& space) {
  std::vector<TransferMatrix> prolongations;
  if (space.free_count() <= small_enough_to_factorise) return prolongations;
  std::vector<ComponentSpace> components = space.components();
  for (ComponentSpace& component : components) component.degree = 1;
  std::optional<Space> q1;
  if (space.layout(0).size() > 4 * space.component_count()) {
    q1.emplace(space.shared_forest(), components);
    if (q1->free_count() == 0) return prolongations;
    prolongations.push_back(embedding(*q1, space));
  }
  std::vector<HierarchicalUnknown> unknowns = hierarchical_unknowns(q1 ? *q1 : space);
  while (std::ssize(unknowns) > small_enough_to_factorise) {
    TransferMatrix prolongation = coarsen(unknowns);
    if (unknowns.empty() || prolongation.column_count > 0.8 * prolongation.row_count()) break;
    prolongations.push_back(std::move(prolongation));
  }
  return prolongations;
}

SparseMatrix galerkin_product(const TransferMatrix& r, const SparseMatrix& a,
                              const TransferMatrix& p) {
  const std::int64_t rows = r.row_count();
  std::vector<SparseMatrix> pieces(
      std::min<std::int64_t>(ThreadCount::current(), rows / block_size + 1));
  parallel_for(std::ssize(pieces), [&](std::int64_t piece) {
    RowAccumulator ra(a.column_count);
    RowAccumulator rap(p.column_count);
    std::vector<std::pair<Index, double>> entries;
    for (auto row = rows * piece / std::ssize(pieces);
         row < rows * (piece + 1) / std::ssize(pieces); ++row) {
      for (std::int64_t k = r.row_start[row]; k < r.row_start[row + 1]; ++k) {
        ra.add(r.values[k], a, r.columns[k]);
      }
      ra.drain([&](Index column, double value) { rap.add(value, p, column); });
      entries.clear();
      rap.drain([&](Index column, double value) { entries.emplace_back(column, value); });
      pieces[piece].append_row(entries);
    }
  });

  SparseMatrix product;
  product.column_count = p.column_count;
  std::size_t entry_count = 0;
  for (const SparseMatrix& piece : pieces) entry_count += piece.values.size();
  product.row_start.reserve(rows + 1);
  product.columns.reserve(entry_count);
  product.values.reserve(entry_count);
  for (const SparseMatrix& piece : pieces) {
    const std::int64_t offset = product.row_start.back();
    for (const std::int64_t end : std::span(piece.row_start).subspan(1)) {
      product.row_start.push_back(offset + end);
    }
    product.columns.insert(product.columns.end(), piece.columns.begin(), piece.columns.end());
    product.values.insert(product.values.end(), piece.values.begin(), piece.values.end());
  }
  return product;
}

}  // namespace pudwr::detail
