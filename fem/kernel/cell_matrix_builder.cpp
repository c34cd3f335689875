#include "fem/kernel/cell_matrix_builder.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "fem/kernel/basis_tables.hpp"
#include "fem/kernel/small_product.hpp"
#include "mesh/support/parallel.hpp"

namespace pudwr::detail {
namespace {

/// Applies the constraints H to a cell matrix: K becomes H^T K H. Unlike Constraints::condense, it
/// works on whole rows and columns at once.
template <class Real>
void constrain_lines(const Constraints& constraints, Index cell, int size, Real* entries) {
  const std::span<const Constraints::Use> uses = constraints.uses_of(cell);
  const int width = padded_width<Real>(size);
  thread_local std::vector<Real> memory;
  for (auto use = uses.rbegin(); use != uses.rend(); ++use) {
    const DenseMatrix& table = constraints.table_of(*use);
    const int n = table.rows;
    memory.assign(n * (n + 2 * width), 0);
    Real* lines = memory.data() + n * n;
    Real* results = lines + n * width;
    for (int k = 0; k < n * n; ++k) memory[k] = static_cast<Real>(table(k % n, k / n));
    const auto row = [&](int i) { return entries + (use->first + i * use->step) * size; };
    for (int i = 0; i < n; ++i) std::copy_n(row(i), size, lines + i * width);
    multiply_small({n, n, width}, memory.data(), lines, results, false);
    for (int i = 0; i < n; ++i) std::copy_n(results + i * width, size, row(i));
    Real* columns = entries + use->first;
    for (int j = 0; j < size; ++j) {
      for (int i = 0; i < n; ++i) lines[i * width + j] = columns[j * size + i * use->step];
    }
    multiply_small({n, n, width}, memory.data(), lines, results, false);
    for (int j = 0; j < size; ++j) {
      for (int i = 0; i < n; ++i) columns[j * size + i * use->step] = results[i * width + j];
    }
  }
}

/// Adds a sum-factorised result, indexed by (test, trial) pairs in each direction, to a block that
/// is indexed by test node and trial node. `Trials` is the number of trial nodes along xi, or 0 if
/// it is known only at run time.
template <int Trials, class Real>
void add_pairs(const Real* __restrict pairs, Degrees test, Degrees trial, int size,
               Real* __restrict block) {
  const int count = Trials > 0 ? Trials : trial[0] + 1;
  const int width = padded_width<Real>((test[0] + 1) * count);
  for (int j = 0; j <= test[1]; ++j) {
    for (int i = 0; i <= test[0]; ++i, block += size) {
      const Real* from = pairs + j * (trial[1] + 1) * width + i * count;
      for (int eta = 0; eta <= trial[1]; ++eta) {
        for (int xi = 0; xi < count; ++xi) block[eta * count + xi] += from[eta * width + xi];
      }
    }
  }
}

template <class Real, int... Trials>
auto pair_adders(std::integer_sequence<int, Trials...> /*counts*/) {
  return std::array{&add_pairs<Trials, Real>...};
}

}  // namespace

template <class Real>
CellMatrixBuilder<Real>::CellMatrixBuilder(const PointwiseMatrix& matrix)
    : matrix_(matrix), first_sources_(matrix.space().forest().cell_count() + 1) {
  for (const PointwiseMatrix::Part& part : matrix.parts()) {
    auto& blocks = blocks_.emplace_back();
    for (const Patch::Group& group : part.kernel.patch().groups()) {
      blocks.push_back(make_blocks(part, group));
    }
    for (const Index cell : part.kernel.patch().cells()) ++first_sources_[cell];
  }
  std::partial_sum(first_sources_.begin(), first_sources_.end(), first_sources_.begin());
  sources_.resize(first_sources_.back());
  for (int part = 0; part < std::ssize(blocks_); ++part) {
    const Patch& patch = matrix.parts()[part].kernel.patch();
    for (const auto& [group, first, last, first_value] : patch.chunks()) {
      const std::size_t points = patch.groups()[group].point_count();
      for (Index i = 0; i < last - first; ++i) {
        sources_[--first_sources_[patch.cells()[first + i]]] = {
            part, group, i % lane_count, first_value + i / lane_count * points};
      }
    }
  }
}

template <class Real>
auto CellMatrixBuilder<Real>::make_blocks(const PointwiseMatrix::Part& part,
                                          const Patch::Group& group) const -> std::vector<Block> {
  const Layout& layout = matrix_.space().layout_for(group.extra_degrees);
  std::map<std::array<int, 2>, std::map<std::array<int, 2>, std::vector<PointwiseMatrix::Term>>>
      sorted;
  for (const PointwiseMatrix::Term& term : part.terms) {
    const Symbol test = part.symbols[term.test];
    const Symbol trial = part.symbols[term.trial];
    sorted[{test.component, trial.component}]
          [{orders_of(test.derivative)[1], orders_of(trial.derivative)[1]}]
              .push_back(term);
  }
  const auto pairs_of = [&](const PointwiseMatrix::Term& term, int direction) {
    const auto table = [&](Symbol s) {
      return basis_table(layout.degrees[s.component][direction], orders_of(s.derivative)[direction],
                         group.points[direction]);
    };
    return pair_products(table(part.symbols[term.test]), table(part.symbols[term.trial]));
  };
  std::vector<Block> blocks;
  for (const auto& [components, layers] : sorted) {
    Block& block = blocks.emplace_back(Block{components[0], components[1]});
    for (const auto& layer : layers) {
      const DenseMatrix eta = pairs_of(layer.second.front(), 1);
      block.along_eta.resize(layers.size() * eta.entries.size());
      for (int pair = 0; pair < eta.rows; ++pair) {
        std::copy_n(&eta.entries[pair * eta.columns], eta.columns,
                    &block.along_eta[(pair * layers.size() + block.layers) * eta.columns]);
      }
      for (const PointwiseMatrix::Term& term : layer.second) {
        const DenseMatrix xi = pairs_of(term, 0);
        const int width = padded_width<Real>(xi.rows);
        std::vector<Real> rows(xi.columns * width);
        for (int pair = 0; pair < xi.rows; ++pair) {
          for (int q = 0; q < xi.columns; ++q) {
            rows[q * width + pair] = static_cast<Real>(xi(pair, q));
          }
        }
        block.terms.push_back({term.factor, block.layers, std::move(rows)});
      }
      ++block.layers;
    }
  }
  return blocks;
}

template <class Real>
void CellMatrixBuilder<Real>::add_block(const Source& source, const Block& block, double scale,
                                        Real* entries) const {
  const PointwiseMatrix::Part& part = matrix_.parts()[source.part];
  const Patch::Group& group = part.kernel.patch().groups()[source.group];
  const Layout& layout = matrix_.space().layout_for(group.extra_degrees);
  const Degrees test = layout.degrees[block.test];
  const Degrees trial = layout.degrees[block.trial];
  const int n = trial[0] + 1;
  const int width = padded_width<Real>((test[0] + 1) * n);
  const int height = (test[1] + 1) * (trial[1] + 1);
  const int points = group.point_count();
  const auto lines = static_cast<int>(group.points[1].size());
  thread_local Buffer<Real> memory;
  memory.resize(
      std::max<std::size_t>(memory.size(), (block.layers * lines + height) * width + points));
  Real* halfway = memory.data();
  Real* pairs = halfway + block.layers * lines * width;
  Real* factor = pairs + height * width;
  int last_layer = -1;
  for (const typename Block::Term& term : block.terms) {
    const Lanes* given = part.factors_at(source.first_value) + term.factor * points;
    for (int q = 0; q < points; ++q) factor[q] = static_cast<Real>(scale * given[q].v[source.lane]);
    multiply_small({lines, points / lines, width}, factor, term.along_xi.data(),
                   halfway + term.layer * lines * width,
                   std::exchange(last_layer, term.layer) == term.layer);
  }
  multiply_small({height, block.layers * lines, width}, block.along_eta.data(), halfway, pairs,
                 false);
  static const auto adders = pair_adders<Real>(std::make_integer_sequence<int, 7>());
  adders[n < std::ssize(adders) ? n : 0](
      pairs, test, trial, layout.size(),
      entries + layout.first_nodes[block.test] * layout.size() + layout.first_nodes[block.trial]);
}

template <class Real>
void CellMatrixBuilder<Real>::build(Index cell, Real* entries, ConstView scales) const {
  const Space& space = matrix_.space();
  const int size = space.layout(cell).size();
  const auto scale_of = [&](int c) {
    return scales.empty() ? 1 : scales[space.components()[c].field];
  };
  std::fill_n(entries, size * size, 0);
  for (Index i = first_sources_[cell]; i < first_sources_[cell + 1]; ++i) {
    const Source& source = sources_[i];
    for (const Block& block : blocks_[source.part][source.group]) {
      add_block(source, block, scale_of(block.test) * scale_of(block.trial), entries);
    }
  }
  constrain_lines(space.constraints(), cell, size, entries);
}

template class CellMatrixBuilder<float>;
template class CellMatrixBuilder<double>;

CellwiseMatrix::Cells CellAssembler::cells() const {
  if (!builder_) builder_ = std::make_unique<CellMatrixBuilder<double>>(pointwise_);
  return [this](Index cell, double* room) {
    builder_->build(cell, room);
    return room;
  };
}

void CellAssembler::build_all(CellMatrices& matrices) const {
  const Cells build = cells();
  parallel_for(space().forest().cell_count(), [&](std::int64_t number) {
    const auto cell = static_cast<Index>(number);
    build(cell, matrices.of(cell).data());
  });
}

const CellMatrices& CellAssembler::assemble(const Arguments& arguments) {
  update(arguments);
  if (!matrices_) matrices_.emplace(space());
  build_all(*matrices_);
  return *matrices_;
}

SparseMatrix CellAssembler::to_sparse() const {
  CellMatrices matrices(space());
  build_all(matrices);
  return matrices.to_sparse();
}

}  // namespace pudwr::detail
