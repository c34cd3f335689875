#include "fem/kernel/matrix_assembler.hpp"

#include <algorithm>
#include <map>

#include "fem/form/structure.hpp"
#include "fem/kernel/basis_tables.hpp"
#include "mesh/support/parallel.hpp"

namespace pudwr::detail {
namespace {

int first_entry(const Layout& layout, int test_component, int trial_component) {
  const int first_row = layout.first_nodes[test_component];
  const int rows = layout.first_nodes[test_component + 1] - first_row;
  return first_row * layout.size() + rows * layout.first_nodes[trial_component];
}

std::vector<int> contracted_places(const Layout& layout) {
  std::vector<int> places;
  places.reserve(layout.size() * layout.size());
  for (int test = 0; test < std::ssize(layout.degrees); ++test) {
    const int m = layout.degrees[test][0] + 1;
    for (int i = 0; i < node_count_of(layout.degrees[test]); ++i) {
      for (int trial = 0; trial < std::ssize(layout.degrees); ++trial) {
        const int n = layout.degrees[trial][0] + 1;
        const int lines = layout.degrees[trial][1] + 1;
        const int first = first_entry(layout, test, trial) + i / m * lines * m * n + i % m * n;
        for (int eta = 0; eta < lines; ++eta) {
          for (int xi = 0; xi < n; ++xi) places.push_back(lane_count * (first + eta * m * n + xi));
        }
      }
    }
  }
  return places;
}

/// Selects the products of basis functions k and l with l <= k.
DenseMatrix lower_pairs(const DenseMatrix& pairs, int count) {
  DenseMatrix lower(count * (count + 1) / 2, pairs.columns);
  auto next = lower.entries.begin();
  for (int k = 0; k < count; ++k) {
    next = std::copy_n(&pairs.entries[k * count * pairs.columns], (k + 1) * pairs.columns, next);
  }
  return lower;
}

/// The same if only those pairs along eta are contracted. Each entry shares its mirror's place.
std::vector<int> mirrored_places(const Layout& layout) {
  const int n = layout.degrees[0][0] + 1;
  std::vector<int> places;
  for (int row = 0; row < layout.size(); ++row) {
    for (int column = 0; column < layout.size(); ++column) {
      const auto [j, i] = std::minmax(row, column);
      const int pair_along_eta = i / n * (i / n + 1) / 2 + j / n;
      places.push_back(lane_count * ((pair_along_eta * n + i % n) * n + j % n));
    }
  }
  return places;
}

}  // namespace

MatrixAssembler::MatrixAssembler(Integrator& integrator, const Form& residual, const Space& space,
                                 bool symmetric)
    : space_(&space), mirrors_(symmetric && space.component_count() == 1) {
  for (const Form::Term& term : residual.terms()) {
    for (Patch& patch : integrator.patches(term.measure)) add_part(patch, term.integrand);
  }
}

void MatrixAssembler::add_part(Patch& patch, const SymbolicExpression& integrand) {
  const std::vector<Coupling> couplings = couplings_of(patch.pull_back_integrand(integrand));
  if (couplings.empty()) return;
  std::vector<SymbolicExpression> factors;
  for (const Coupling& coupling : couplings) factors.push_back(coupling.coefficient);
  Part& part = parts_.emplace_back(Part{Kernel(patch, factors), {}});
  for (const Patch::Group& group : patch.groups()) {
    const Layout& layout = space_->layout_for(group.extra_degrees);
    if (!places_.contains(layout.degrees)) {
      places_[layout.degrees] = mirrors_ ? mirrored_places(layout) : contracted_places(layout);
    }
    std::vector<Block>& blocks = part.blocks.emplace_back();
    std::map<std::array<int, 4>, std::size_t> block_of;
    for (int output = 0; output < std::ssize(couplings); ++output) {
      const Symbol test = couplings[output].test;
      const Symbol trial = couplings[output].trial;
      const auto along = [&](int direction) {
        const auto table = [&](Symbol s) {
          return basis_table(layout.degrees[s.component][direction],
                             orders_of(s.derivative)[direction], group.points[direction]);
        };
        return pair_products(table(test), table(trial));
      };
      const auto [entry, is_new] =
          block_of.try_emplace({test.component, trial.component, orders_of(test.derivative)[1],
                                orders_of(trial.derivative)[1]},
                               blocks.size());
      if (is_new) {
        const int first = first_entry(layout, test.component, trial.component);
        const bool adds = layout.degrees.size() > 1 || !blocks.empty();
        blocks.push_back({first,
                          adds,
                          mirrors_ ? lower_pairs(along(1), layout.degrees[0][1] + 1) : along(1),
                          {}});
      }
      Block& block = blocks[entry->second];
      block.along_xi.emplace_back(output, along(0));
      const int entries = layout.size() * layout.size();
      const int halfway = block.along_xi[0].second.rows * block.along_eta.columns;
      scratch_size_ =
          std::max(scratch_size_, entries + std::max(entries / lane_count + 1, halfway));
    }
  }
}

void MatrixAssembler::contract_batch(const Part& part, const Batch& batch) const {
  const int nodes = space_->layout(batch.cells[0]).size();
  Lanes* halfway = batch.scratch + nodes * nodes;
  if (part.blocks[batch.group][0].adds) std::fill_n(batch.scratch, nodes * nodes, Lanes{});
  for (const Block& block : part.blocks[batch.group]) {
    bool adds = false;
    for (const auto& [output, table] : block.along_xi) {
      contract(table, batch.output(output), block.along_eta.columns, halfway,
               std::exchange(adds, true));
    }
    contract(block.along_eta, halfway, block.along_xi[0].second.rows,
             batch.scratch + block.first_entry, block.adds);
  }
}

void MatrixAssembler::constrain_batch(const Batch& batch) const {
  for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
    const Index cell = batch.cells[lane];
    if (!space_->constraints().affect(cell)) continue;
    const std::vector<int>& places = places_of(cell);
    double* plain = lane_of(batch.scratch + places.size(), 0);
    double* entries = lane_of(batch.scratch, lane);
    for (std::size_t k = 0; k < places.size(); ++k) plain[k] = entries[places[k]];
    space_->constraints().condense(cell, plain, space_->layout(cell).size());
    for (std::size_t k = 0; k < places.size(); ++k) entries[places[k]] = plain[k];
  }
}

const SparseMatrix& MatrixAssembler::assemble(const Arguments& arguments) {
  if (!sparsity_) sparsity_.emplace(*space_, matrix_);
  parallel_blocks(std::ssize(matrix_.values), [&](std::int64_t first, std::int64_t last) {
    std::fill(matrix_.values.begin() + first, matrix_.values.begin() + last, 0);
  });
  // All cells add to a global unknown, so they cannot do so at once.
  const Schedule schedule = space_->has_global_unknown() ? Schedule::serial : Schedule::coloured;
  for (const Part& part : parts_) {
    const int* places = places_of(0).data();
    part.kernel.run(arguments, schedule, scratch_size_, [&](const Batch& batch) {
      for (const Index cell : batch.cells) sparsity_->prefetch_rows(cell, matrix_);
      contract_batch(part, batch);
      constrain_batch(batch);
      for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
        sparsity_->add(batch.cells[lane], lane_of(batch.scratch, lane), places, matrix_);
      }
    });
  }
  return matrix_;
}

void MatrixAssembler::assemble_single_precision(const Arguments& arguments,
                                                SinglePrecisionMatrix& matrix) const {
  matrix.clear();
  for (const Part& part : parts_) {
    const Patch& patch = part.kernel.patch();
    const Schedule schedule = &patch == &matrix.cells() ? Schedule::coloured : Schedule::serial;
    part.kernel.run(arguments, schedule, scratch_size_, [&](const Batch& batch) {
      contract_batch(part, batch);
      constrain_batch(batch);
      matrix.add(patch, batch, batch.scratch, places_of(batch.cells[0]).data());
    });
  }
}

double MatrixAssembler::operations_per_cell() const {
  const Part& part = parts_.front();
  const int points = part.kernel.patch().groups()[0].point_count();
  double count = 1. * part.kernel.tape().operation_count() * points;
  for (const auto& [first, adds, along_eta, along_xi] : part.blocks[0]) {
    count += 2. * along_xi[0].second.rows *
             (static_cast<double>(along_xi.size()) * points + along_eta.rows * along_eta.columns);
  }
  return count;
}

}  // namespace pudwr::detail
