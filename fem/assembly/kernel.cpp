#include "fem/assembly/kernel.hpp"

#include <algorithm>
#include <stdexcept>

#include "fem/assembly/batch_geometry.hpp"
#include "fem/support/parallel.hpp"

namespace pudwr::detail {
namespace {

const Buffer<Lanes>& stored_data(Patch& patch, const Scalar& data) {
  if (const auto found = patch.stored_data.find(data); found != patch.stored_data.end()) {
    return found->second;
  }
  const std::size_t points = patch.point_count();
  Buffer<Lanes> values((patch.cells().size() + lane_count - 1) / lane_count * points);
  Kernel(patch, std::array{patch.pull_back(data->arguments[0])})
      .run({}, Schedule::independent, 0, [&](const Batch& batch) {
        std::copy_n(batch.output(0), points, &values[batch.number * points]);
      });
  return patch.stored_data[data] = std::move(values);
}

/// Fills a tape's input registers for one batch after another.
class InputLoader {
 public:
  InputLoader(Patch& patch, const Tape& tape, const Arguments& arguments) : patch_(patch) {
    for (const Argument& argument : arguments) functions_.push_back({argument, {}});
    for (const Tape::Input& input : tape.inputs()) {
      if (input.node->op == Op::data) {
        data_.emplace_back(input.slot, stored_data(patch, input.node).data());
      } else if (input.node->symbol.role == Role::geometry) {
        geometry_.push_back(input);
      } else {
        add_function_input(input);
      }
    }
    std::erase_if(functions_, [](const Function& function) { return function.inputs.empty(); });
  }

  int scratch_size() const { return scratch_size_; }

  void load(const std::array<Index, lane_count>& cells, Index batch, Lanes* registers,
            Lanes* scratch) const {
    const std::int64_t points = patch_.point_count();
    for (const auto& [slot, values] : data_) {
      std::copy_n(values + batch * points, points, registers + slot * points);
    }
    if (!geometry_.empty()) load_geometry(patch_, cells, geometry_, registers);
    for (const auto& [argument, inputs] : functions_) {
      const Space& space = *argument.space;
      for (int lane = 0; lane < lane_count; ++lane) {
        space.gather(cells[lane], argument.values, lane_of(scratch, lane), lane_count);
      }
      for (const auto& [first_node, slot, table] : inputs) {
        table.apply(scratch + first_node, scratch + space.nodes_per_cell(),
                    registers + slot * points);
      }
    }
  }

 private:
  struct FunctionInput {
    int first_node;
    int slot;
    ProductTable table;
  };
  struct Function {
    Argument argument;
    std::vector<FunctionInput> inputs;
  };

  void add_function_input(const Tape::Input& input) {
    const Symbol symbol = input.node->symbol;
    const auto function = std::ranges::find_if(
        functions_, [&](const Function& f) { return f.argument.role == symbol.role; });
    if (function == functions_.end()) throw std::logic_error("a form lacks one of its arguments");
    const Space& space = *function->argument.space;
    const ProductTable table =
        evaluation_table(patch_, space.degree(symbol.component), symbol.derivative);
    function->inputs.push_back({space.first_node(symbol.component), input.slot, table});
    scratch_size_ = std::max(scratch_size_, space.nodes_per_cell() + table.scratch_size());
  }

  const Patch& patch_;
  std::vector<std::pair<int, const Lanes*>> data_;
  std::vector<Tape::Input> geometry_;
  std::vector<Function> functions_;
  int scratch_size_ = 0;
};

}  // namespace

ProductTable evaluation_table(const Patch& patch, int degree, Derivative derivative) {
  const auto& [xi, eta] = patch.rule().points;
  return {
      derivative == Derivative::xi ? basis_derivatives(degree, xi) : basis_values(degree, xi),
      derivative == Derivative::eta ? basis_derivatives(degree, eta) : basis_values(degree, eta)};
}

Kernel::Kernel(Patch& patch, std::span<const Scalar> outputs) : patch_(&patch), tape_(outputs) {}

void Kernel::run(const Arguments& arguments, Schedule schedule, int scratch_size,
                 const std::function<void(const Batch&)>& visit) const {
  const InputLoader loader(*patch_, tape_, arguments);
  const std::span<const Index> all_cells = patch_->cells();
  const int points = patch_->point_count();
  const std::size_t register_size = std::size_t{1} * tape_.slot_count() * points;

  const auto run_chunk = [&](std::int64_t chunk) {
    Buffer<Lanes> memory(register_size + std::max(scratch_size, loader.scratch_size()));
    Lanes* registers = memory.data();
    Lanes* scratch = registers + register_size;
    tape_.load_constants(registers, points);
    const std::int64_t last =
        std::min<std::int64_t>(std::ssize(all_cells), (chunk + 1) * cells_per_chunk);
    for (std::int64_t first = chunk * cells_per_chunk; first < last; first += lane_count) {
      std::array<Index, lane_count> cells{};
      for (int lane = 0; lane < lane_count; ++lane) {
        cells[lane] = all_cells[std::min(first + lane, last - 1)];
      }
      const auto number = static_cast<Index>(first / lane_count);
      loader.load(cells, number, registers, scratch);
      tape_.run(registers, points);
      visit({all_cells.subspan(first, std::min<std::int64_t>(lane_count, last - first)), number,
             scratch, registers, &tape_, points});
    }
  };

  if (schedule == Schedule::independent) {
    parallel_for(patch_->chunk_count(), run_chunk);
  } else if (schedule == Schedule::serial) {
    for (Index chunk = 0; chunk < patch_->chunk_count(); ++chunk) run_chunk(chunk);
  } else {
    for (const std::vector<Index>& chunks : patch_->colours()) {
      parallel_for(std::ssize(chunks), [&](std::int64_t i) { run_chunk(chunks[i]); });
    }
  }
}

}  // namespace pudwr::detail
