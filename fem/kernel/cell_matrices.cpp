#include "fem/kernel/cell_matrices.hpp"

#include <algorithm>

#include "mesh/support/lanes.hpp"
#include "mesh/support/parallel.hpp"

namespace pudwr::detail {
namespace {

PUDWR_VECTORISED void multiply_dense(const double* __restrict matrix, int size,
                                     const double* __restrict x, bool transpose,
                                     double* __restrict y) {
  std::fill_n(y, size, 0);
  for (int i = 0; i < size; ++i, matrix += size) {
    double sum = 0;
    if (transpose) {
      for (int j = 0; j < size; ++j) y[j] += matrix[j] * x[i];
      continue;
    }
#pragma omp simd reduction(+ : sum)
    for (int j = 0; j < size; ++j) sum += matrix[j] * x[j];
    y[i] = sum;
  }
}

}  // namespace

CellMatrices::CellMatrices(const Space& space) : space_(&space) {
  for (Index cell = 0; cell < space.forest().cell_count(); ++cell) {
    const std::size_t nodes = space.layout(cell).size();
    starts_.push_back(starts_.back() + nodes * nodes);
  }
  entries_.resize(starts_.back());
}

Vector CellMatrices::residual(ConstView b, ConstView x, bool transpose) const {
  const Index cells = space_->forest().cell_count();
  const Index free_count = space_->free_count();
  Buffer<double> products(space_->first_local_dof(cells));
  parallel_for(cells, [&](std::int64_t number) {
    const auto cell = static_cast<Index>(number);
    thread_local Vector local;
    local.clear();
    for (const Index unknown : space_->cell_unknowns(cell)) {
      local.push_back(unknown < free_count ? x[unknown] : 0);
    }
    multiply_dense(of(cell).data(), static_cast<int>(local.size()), local.data(), transpose,
                   &products[space_->first_local_dof(cell)]);
  });
  Vector r(b.begin(), b.begin() + free_count);
  const double* product = products.data();
  for (Index cell = 0; cell < cells; ++cell) {
    for (const Index unknown : space_->cell_unknowns(cell)) {
      if (unknown < free_count) r[unknown] -= *product;
      ++product;
    }
  }
  return r;
}

bool CellMatrices::is_symmetric() const {
  constexpr double round_off = 1e-12;
  for (Index cell = 0; cell < space_->forest().cell_count(); ++cell) {
    const ConstView entries = of(cell);
    const std::size_t n = space_->layout(cell).size();
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        const double gap = entries[i * n + j] - entries[j * n + i];
        const double scale = std::abs(entries[i * n + i] * entries[j * n + j]);
        if (!(gap * gap <= round_off * round_off * scale)) return false;
      }
    }
  }
  return true;
}

int middle_node(const Layout& layout, int component) {
  const auto [k, l] = layout.degrees[component];
  return layout.first_nodes[component] + k / 2 + (k + 1) * ((l + 1) / 2);
}

void note_row(const Space& space, Index cell, int component, const double* row,
              DenseMatrix& blocks) {
  const std::vector<int>& firsts = space.layout(cell).first_nodes;
  for (int d = 0; d < space.component_count(); ++d) {
    double& block = blocks(space.components()[component].field, space.components()[d].field);
    block = std::max(block, max_norm(ConstView(row + firsts[d], row + firsts[d + 1])));
  }
}

DenseMatrix CellMatrices::blocks() const {
  DenseMatrix blocks(space_->field_count(), space_->field_count());
  for (Index cell = 0; cell < space_->forest().cell_count(); ++cell) {
    const Layout& layout = space_->layout(cell);
    for (int c = 0; c < space_->component_count(); ++c) {
      note_row(*space_, cell, c, &of(cell)[middle_node(layout, c) * layout.size()], blocks);
    }
  }
  return blocks;
}

SparseMatrix CellMatrices::to_sparse() const {
  const Index rows = space_->free_count();
  std::vector<std::vector<std::pair<Index, int>>> places(rows);  // (cell, local DoF)
  for (Index cell = 0; cell < space_->forest().cell_count(); ++cell) {
    int slot = 0;
    for (const Index unknown : space_->cell_unknowns(cell)) {
      if (unknown < rows) places[unknown].emplace_back(cell, slot);
      ++slot;
    }
  }
  SparseMatrix matrix;
  matrix.column_count = rows;
  std::vector<int> place_in_row(rows, -1);
  std::vector<std::pair<Index, double>> entries;
  for (Index row = 0; row < rows; ++row) {
    entries.clear();
    for (const auto& [cell, slot] : places[row]) {
      const std::span<const Index> columns = space_->cell_unknowns(cell);
      for (std::size_t j = 0; j < columns.size(); ++j) {
        if (columns[j] >= rows) continue;
        int& place = place_in_row[columns[j]];
        if (place < 0) {
          place = static_cast<int>(entries.size());
          entries.emplace_back(columns[j], 0);
        }
        entries[place].second += of(cell)[slot * columns.size() + j];
      }
    }
    for (const auto& entry : entries) place_in_row[entry.first] = -1;
    matrix.append_row(entries);
  }
  return matrix;
}

}  // namespace pudwr::detail
