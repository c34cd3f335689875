#include "fem/assembly/vector_assembler.hpp"

#include <algorithm>

#include "fem/form/traversal.hpp"

namespace pudwr::detail {

VectorAssembler::VectorAssembler(Integrator& integrator, const Form& form, const Space& test_space)
    : space_(&test_space) {
  for (const Form::Term& term : form.terms()) {
    for (Patch& patch : integrator.patches(term.measure)) {
      const Scalar integrand = patch.pull_back_integrand(term.integrand);
      std::vector<Scalar> factors;
      std::vector<Block> blocks;
      for (const Symbol test : symbols_in(integrand, Role::test)) {
        factors.push_back(partial_derivative(integrand, Scalar(test)));
        blocks.push_back({space_->first_node(test.component),
                          evaluation_table(patch, space_->degree(test.component), test.derivative)
                              .transposed()});
        scratch_size_ = std::max(scratch_size_, blocks.back().table.scratch_size());
      }
      parts_.push_back({Kernel(patch, factors), std::move(blocks)});
    }
  }
}

Vector VectorAssembler::assemble(const Arguments& arguments) const {
  Vector result(space_->size());
  const int nodes = space_->nodes_per_cell();
  for (const Part& part : parts_) {
    part.kernel.run(
        arguments, assembly_schedule(*space_), nodes + scratch_size_, [&](const Batch& batch) {
          Lanes* local = batch.scratch;
          std::fill_n(local, nodes, Lanes{});
          for (int i = 0; i < std::ssize(part.blocks); ++i) {
            const Block& block = part.blocks[i];
            block.table.apply(batch.output(i), local + nodes, local + block.first_node, true);
          }
          for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
            space_->scatter(batch.cells[lane], lane_of(local, lane), result, lane_count);
          }
        });
  }
  return result;
}

}  // namespace pudwr::detail
