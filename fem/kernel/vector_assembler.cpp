#include "fem/kernel/vector_assembler.hpp"

#include <algorithm>
#include <map>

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
  std::vector<SymbolicExpression> factors;
  std::map<std::pair<int, int>, std::vector<std::pair<Derivative, int>>>
      outputs;  // by form and component
  const auto add_output = [&](const SymbolicExpression& factor, int form, Symbol test) {
    outputs[{form, test.component}].emplace_back(test.derivative, factors.size());
    factors.push_back(factor);
  };
  for (int f = 0; f < total_count_; ++f) {
    const auto term = std::ranges::find(forms[f].terms(), measure, &Form::Term::measure);
    if (term == forms[f].terms().end()) continue;
    const SymbolicExpression integrand = patch.pull_back_integrand(term->integrand);
    if (f >= form_count_) add_output(integrand, f, {});
    for (const Symbol test : symbols_in(integrand, Role::test)) {
      add_output(partial_derivative(integrand, SymbolicExpression(test)), f, test);
    }
  }
  const int most_blocks = form_count_ * space_->component_count() + total_count_ - form_count_;
  Part& part = parts_.emplace_back(Part{Kernel(patch, factors), std::ssize(outputs) < most_blocks});
  for (const Patch::Group& group : patch.groups()) {
    const Layout& layout = space_->layout_for(group.extra_degrees);
    std::vector<Block>& blocks = part.groups.emplace_back(Group{{*space_, layout}}).blocks;
    for (const auto& [key, derivatives] : outputs) {
      const auto [form, component] = key;
      std::vector<PointBasis::Place> places;
      for (const auto& [derivative, output] : derivatives) {
        places.push_back({derivative, part.kernel.offset_of(output, group)});
      }
      const Degrees degrees = form < form_count_ ? layout.degrees[component] : Degrees{};
      blocks.push_back(
          {form * layout.size() + layout.first_nodes[component], {group.points, degrees, places}});
    }
    scratch_size_ = std::max(scratch_size_, total_count_ * layout.size());
  }
}

// Cells that share unknowns cannot add to them concurrently. Either colouring separates them, or
// the cell vectors are stored and then added in order.
void VectorAssembler::assemble_part(const Part& part, const Arguments& arguments,
                                    std::vector<Vector>& results) const {
  const Patch& patch = part.kernel.patch();
  const bool waits = space_->has_global_unknown() || !patch.suits_colouring();
  std::vector<std::size_t> starts{0};
  for (const Index cell : waits ? patch.cells() : std::span<const Index>()) {
    starts.push_back(starts.back() + std::size_t{1} * form_count_ * space_->layout(cell).size());
  }
  Buffer<double> waiting(starts.back());
  const Schedule schedule = waits ? Schedule::independent : Schedule::coloured;
  part.kernel.run(arguments, schedule, scratch_size_, [&](const Batch& batch) {
    const auto& [space, blocks] = part.groups[batch.group];
    const int nodes = space.nodes();
    Lanes* local = batch.scratch;
    if (part.has_gaps) std::fill_n(local, total_count_ * nodes, Lanes{});
    for (const auto& [first_entry, basis] : blocks) {
      basis.integrate(batch.registers, local + first_entry);
    }
    for (int f = 0; f < total_count_; ++f, local += nodes) {
      if (f < form_count_ && !waits) {
        space.scatter(batch.cells, local, results[f].data());
        continue;
      }
      for (int lane = 0; lane < std::ssize(batch.cells); ++lane) {
        if (f >= form_count_) {
          results[f][batch.cells[lane]] += local->v[lane];
        } else {
          double* place = &waiting[starts[batch.first + lane] + std::size_t{1} * f * nodes];
          for (int i = 0; i < nodes; ++i) place[i] = local[i].v[lane];
        }
      }
    }
  });
  for (std::size_t i = 0; i + 1 < starts.size(); ++i) {
    const Index cell = patch.cells()[i];
    for (int f = 0; f < form_count_; ++f) {
      space_->scatter(cell, &waiting[starts[i] + std::size_t{1} * f * space_->layout(cell).size()],
                      results[f]);
    }
  }
}

std::vector<Vector> VectorAssembler::assemble_all(const Arguments& arguments) const {
  std::vector<Vector> results(total_count_);
  for (int f = 0; f < total_count_; ++f) {
    results[f].resize(f < form_count_ ? space_->size() : space_->forest().cell_count());
  }
  for (const Part& part : parts_) assemble_part(part, arguments, results);
  return results;
}

}  // namespace pudwr::detail
