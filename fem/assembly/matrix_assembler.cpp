#include "fem/assembly/matrix_assembler.hpp"

#include <algorithm>
#include <numeric>

#include "fem/assembly/vector_assembler.hpp"
#include "fem/form/structure.hpp"
#include "fem/support/parallel.hpp"

namespace pudwr::detail {
namespace {

/// Row (i, j) holds the products of test function i and trial function j at the points. With it a
/// cell matrix is sum-factorised just as a vector is.
Table pair_products(const Table& test, const Table& trial) {
  Table products(test.columns * trial.columns, test.rows);
  for (int pair = 0; pair < products.rows; ++pair) {
    for (int q = 0; q < test.rows; ++q) {
      products(pair, q) = test(q, pair / trial.columns) * trial(q, pair % trial.columns);
    }
  }
  return products;
}

}  // namespace

MatrixAssembler::MatrixAssembler(Integrator& integrator, const Form& residual, const Space& space)
    : space_(&space), sparsity_(space, matrix_) {
  lay_out_entries();
  for (const Form::Term& term : residual.terms()) {
    for (Patch& patch : integrator.patches(term.measure)) {
      std::vector<Scalar> factors;
      std::vector<Block> blocks;
      for (const auto& [test, trial, coefficient] :
           couplings_of(patch.pull_back_integrand(term.integrand))) {
        const ProductTable v =
            evaluation_table(patch, space.degree(test.component), test.derivative);
        const ProductTable w =
            evaluation_table(patch, space.degree(trial.component), trial.derivative);
        factors.push_back(coefficient);
        blocks.push_back(
            {first_entry(test.component, trial.component),
             {pair_products(v.along_xi, w.along_xi), pair_products(v.along_eta, w.along_eta)}});
        scratch_size_ = std::max(scratch_size_, blocks.back().table.scratch_size());
      }
      if (!blocks.empty()) parts_.push_back({Kernel(patch, factors), std::move(blocks)});
    }
  }
}

int MatrixAssembler::first_entry(int test_component, int trial_component) const {
  const int first_row = space_->first_node(test_component);
  const int rows = space_->first_node(test_component + 1) - first_row;
  return first_row * space_->nodes_per_cell() + rows * space_->first_node(trial_component);
}

void MatrixAssembler::lay_out_entries() {
  for (int test = 0; test < space_->component_count(); ++test) {
    const int m = space_->degree(test) + 1;
    for (int i = 0; i < m * m; ++i) {
      for (int trial = 0; trial < space_->component_count(); ++trial) {
        const int n = space_->degree(trial) + 1;
        for (int j = 0; j < n * n; ++j) {
          const int xi_pair = i % m * n + j % n;
          const int eta_pair = i / m * n + j / n;
          contracted_places_.push_back(lane_count *
                                       (first_entry(test, trial) + eta_pair * m * n + xi_pair));
        }
      }
    }
  }
  plain_places_.resize(contracted_places_.size());
  std::iota(plain_places_.begin(), plain_places_.end(), 0);
}

void MatrixAssembler::add_cell(Index cell, const double* entries, double* scratch) {
  if (!space_->has_hanging_side(cell)) {
    sparsity_.add(cell, entries, contracted_places_.data(), matrix_);
    return;
  }
  // With the hanging-node interpolation H, the matrix for the cell's unknowns is H^T K H.
  const int nodes = space_->nodes_per_cell();
  for (int k = 0; k < nodes * nodes; ++k) scratch[k] = entries[contracted_places_[k]];
  for (int row = 0; row < nodes; ++row) {
    space_->interpolate_hanging(cell, scratch + row * nodes, 1, true);
  }
  for (int column = 0; column < nodes; ++column) {
    space_->interpolate_hanging(cell, scratch + column, nodes, true);
  }
  sparsity_.add(cell, scratch, plain_places_.data(), matrix_);
}

const SparseMatrix& MatrixAssembler::assemble(const Arguments& arguments) {
  parallel_blocks(std::ssize(matrix_.values), [&](std::int64_t first, std::int64_t last) {
    std::fill(matrix_.values.begin() + first, matrix_.values.begin() + last, 0);
  });
  const int entries = space_->nodes_per_cell() * space_->nodes_per_cell();
  for (const Part& part : parts_) {
    part.kernel.run(arguments, assembly_schedule(*space_),
                    entries + std::max(entries, scratch_size_), [&](const Batch& batch) {
                      Lanes* local = batch.scratch;
                      Lanes* scratch = local + entries;
                      std::fill_n(local, entries, Lanes{});
                      for (int i = 0; i < std::ssize(part.blocks); ++i) {
                        part.blocks[i].table.apply(batch.output(i), scratch,
                                                   local + part.blocks[i].first_entry, true);
                      }
                      for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
                        add_cell(batch.cells[lane], lane_of(local, lane), lane_of(scratch, 0));
                      }
                    });
  }
  return matrix_;
}

double MatrixAssembler::operations_per_cell() const {
  const Part& part = parts_.front();
  double count = 1. * part.kernel.tape().operation_count() * part.kernel.patch().point_count();
  for (const auto& [first, table] : part.blocks) {
    count += 2. * (table.scratch_size() * table.along_xi.columns +
                   table.output_size() * table.along_eta.columns);
  }
  return count;
}

}  // namespace pudwr::detail
