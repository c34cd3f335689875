#include "fem/kernel/matrix_assembler.hpp"

#include <algorithm>

#include "fem/form/structure.hpp"
#include "mesh/support/parallel.hpp"
#include "mesh/support/strip.hpp"

namespace pudwr::detail {
namespace {

/// Records in `places` where each entry of the block (test, trial) lies in the result of a
/// contraction, which starts at `first`. With `mirrors`, entry (i, j) above the diagonal is read
/// from (j, i).
void note_places(const Layout& layout, int test, int trial, int first, bool mirrors,
                 std::vector<int>& places) {
  const int m = layout.degrees[test][0] + 1;
  const int n = layout.degrees[trial][0] + 1;
  const int lines = layout.degrees[trial][1] + 1;
  for (int row = 0; row < node_count_of(layout.degrees[test]); ++row) {
    for (int column = 0; column < node_count_of(layout.degrees[trial]); ++column) {
      const int i = mirrors ? std::max(row, column) : row;
      const int j = mirrors ? std::min(row, column) : column;
      const int pair_along_eta = (mirrors ? i / m * (i / m + 1) / 2 : i / m * lines) + j / n;
      places[(layout.first_nodes[test] + row) * layout.size() + layout.first_nodes[trial] +
             column] =
          lane_count * (first + pair_along_eta * padded_to_lines(m * n) + i % m * n + j % n);
    }
  }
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
  Part& part = parts_.emplace_back(Part{Kernel(patch, factors)});
  const int components = space_->component_count();
  for (const Patch::Group& grid : patch.groups()) {
    const Layout& layout = space_->layout_for(grid.extra_degrees);
    std::vector<std::vector<Contraction::Term>> terms(components * components);
    for (int output = 0; output < std::ssize(couplings); ++output) {
      const auto& [test, trial, coefficient] = couplings[output];
      terms[test.component * components + trial.component].push_back(
          {test.derivative, trial.derivative, part.kernel.offset_of(output, grid)});
    }
    Group& group = part.groups.emplace_back();
    group.places.resize(layout.size() * layout.size());
    int room = layout.size() * layout.size() / lane_count + 1;  // for one plain cell matrix
    for (int block = 0; block < std::ssize(terms); ++block) {
      const Degrees test = layout.degrees[block / components];
      const Degrees trial = layout.degrees[block % components];
      note_places(layout, block / components, block % components, group.size, mirrors_,
                  group.places);
      const Contraction& contraction =
          group.blocks
              .emplace_back(group.size,
                            Contraction(grid.points, test, trial, terms[block], mirrors_))
              .second;
      group.size += contraction.size();
      room = std::max(room, contraction.scratch_size());
    }
    scratch_size_ = std::max(scratch_size_, group.size + room);
  }
}

void MatrixAssembler::build_batch(const Group& group, const Batch& batch) const {
  Lanes* room = batch.scratch + group.size;
  for (const auto& [first, contraction] : group.blocks) {
    contraction.apply(batch.registers, room, batch.scratch + first);
  }
  const std::vector<int>& places = group.places;
  for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
    const Index cell = batch.cells[lane];
    if (!space_->constraints().affect(cell)) continue;
    double* plain = lane_of(room, 0);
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
  // Every cell adds to the row of a global scalar unknown, so cells cannot be assembled
  // concurrently.
  const Schedule schedule = space_->has_global_unknown() ? Schedule::serial : Schedule::coloured;
  for (const Part& part : parts_) {
    part.kernel.run(arguments, schedule, scratch_size_, [&](const Batch& batch) {
      for (const Index cell : batch.cells) sparsity_->prefetch_rows(cell, matrix_);
      const Group& group = part.groups[batch.group];
      build_batch(group, batch);
      for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
        sparsity_->add(batch.cells[lane], lane_of(batch.scratch, lane), group.places.data(),
                       matrix_);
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
      const Group& group = part.groups[batch.group];
      build_batch(group, batch);
      matrix.add(patch, batch, batch.scratch, group.places.data());
    });
  }
}

double MatrixAssembler::operations_per_cell() const {
  const Part& part = parts_.front();
  const int points = part.kernel.patch().groups()[0].point_count();
  double count = 1. * part.kernel.tape().operation_count() * points;
  for (const auto& [first, contraction] : part.groups[0].blocks) {
    count += contraction.operation_count();
  }
  return count;
}

}  // namespace pudwr::detail
