#include "fem/assembly/vector_assembler.hpp"

#include <algorithm>

#include "fem/form/derivative.hpp"
#include "fem/form/traversal.hpp"

namespace pudwr::detail {

VectorAssembler::VectorAssembler(Integrator& integrator, std::vector<Form> forms,
                                 const std::vector<Form>& cell_forms, const Space& test_space)
    : space_(&test_space),
      form_count_(static_cast<int>(forms.size())),
      total_count_(static_cast<int>(forms.size() + cell_forms.size())) {
  forms.insert(forms.end(), cell_forms.begin(), cell_forms.end());
  std::vector<Measure> measures;
  for (const Form& form : forms) {
    for (const Form::Term& term : form.terms()) {
      if (std::ranges::count(measures, term.measure) == 0) measures.push_back(term.measure);
    }
  }
  for (const Measure& measure : measures) {
    for (Patch& patch : integrator.patches(measure)) add_part(patch, measure, forms);
  }
}

void VectorAssembler::add_part(Patch& patch, const Measure& measure,
                               const std::vector<Form>& forms) {
  std::vector<Scalar> factors;
  std::vector<Block> blocks;
  const auto add_block = [&](const Scalar& factor, int first_entry, int degree,
                             Derivative derivative) {
    factors.push_back(factor);
    blocks.push_back({first_entry, evaluation_table(patch, degree, derivative).transposed()});
    scratch_size_ = std::max(scratch_size_, blocks.back().table.scratch_size());
  };
  for (int f = 0; f < total_count_; ++f) {
    const auto term = std::ranges::find(forms[f].terms(), measure, &Form::Term::measure);
    if (term == forms[f].terms().end()) continue;
    const Scalar integrand = patch.pull_back_integrand(term->integrand);
    const int first_entry = f * space_->nodes_per_cell();
    if (f >= form_count_) add_block(integrand, first_entry, 0, Derivative::none);
    for (const Symbol test : symbols_in(integrand, Role::test)) {
      add_block(partial_derivative(integrand, Scalar(test)),
                first_entry + space_->first_node(test.component), space_->degree(test.component),
                test.derivative);
    }
  }
  parts_.push_back({Kernel(patch, factors), std::move(blocks)});
}

std::vector<Vector> VectorAssembler::assemble_all(const Arguments& arguments) const {
  std::vector<Vector> results(total_count_);
  for (int f = 0; f < total_count_; ++f) {
    results[f].resize(f < form_count_ ? space_->size() : space_->forest().cell_count());
  }
  const int nodes = space_->nodes_per_cell();
  const int entries = total_count_ * nodes;
  for (const Part& part : parts_) {
    part.kernel.run(
        arguments, assembly_schedule(*space_), entries + scratch_size_, [&](const Batch& batch) {
          Lanes* local = batch.scratch;
          std::fill_n(local, entries, Lanes{});
          for (int i = 0; i < std::ssize(part.blocks); ++i) {
            const Block& block = part.blocks[i];
            block.table.apply(batch.output(i), local + entries, local + block.first_entry, true);
          }
          for (int f = 0; f < total_count_; ++f, local += nodes) {
            for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
              if (f < form_count_) {
                space_->scatter(batch.cells[lane], lane_of(local, lane), results[f], lane_count);
              } else {
                results[f][batch.cells[lane]] += *lane_of(local, lane);
              }
            }
          }
        });
  }
  return results;
}

}  // namespace pudwr::detail
