#include "fem/kernel/kernel.hpp"

#include <algorithm>
#include <stdexcept>

#include "fem/data/fitter.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/basis_tables.hpp"
#include "fem/kernel/batch_geometry.hpp"
#include "mesh/support/parallel.hpp"

namespace pudwr::detail {
namespace {

const Buffer<Lanes>& stored_data(Patch& patch, const SymbolicExpression& data) {
  if (const auto found = patch.stored_data.find(data); found != patch.stored_data.end()) {
    return found->second;
  }
  const SymbolicExpression& formula = data->arguments[0];
  const auto kind = static_cast<DataKind>(data->value);
  Buffer<Lanes> values(patch.value_count());
  if (kind == DataKind::sampled) {
    Kernel(patch, std::array{patch.pull_back(formula)})
        .run({}, Schedule::independent, 0, [&](const Batch& batch) {
          std::copy_n(batch.output(0), batch.points, &values[batch.first_value]);
        });
  } else {
    values = stored_data(patch, data_node(formula, DataKind::sampled));
  }
  if (patch.fitter() != nullptr) patch.fitter()->correct(patch, formula, kind, values);
  return patch.stored_data[data] = std::move(values);
}

Vector uniform_values(const Tape& tape, const Arguments& arguments) {
  const auto clock = std::ranges::find(arguments, Role::clock, &Argument::role);
  const auto leaf_value = [&](const SymbolicExpression& node) -> std::optional<double> {
    if (node->op != Op::symbol) return std::nullopt;
    if (clock == arguments.end()) throw std::logic_error("a form lacks its clock");
    return node->symbol.derivative == Derivative::none
               ? clock->values[clock->space->global_unknown(node->symbol.component)]
               : 0;
  };
  Vector values;
  for (const auto& [node, slot] : tape.uniforms()) {
    values.push_back(node->op == Op::symbol ? leaf_value(node).value_or(0)
                                            : evaluate(node, leaf_value));
  }
  return values;
}

/// Space::gather for four cells of one layout.
PUDWR_VECTORISED void gather_batch(const Space& space, const std::array<Index, lane_count>& cells,
                                   const double* function, Lanes* local) {
  const std::span<const Index> a = space.cell_unknowns(cells[0]);
  const Index* b = space.cell_unknowns(cells[1]).data();
  const Index* c = space.cell_unknowns(cells[2]).data();
  const Index* d = space.cell_unknowns(cells[3]).data();
  for (std::size_t i = 0; i < a.size(); ++i) {
    local[i].v = LaneVector{function[a[i]], function[b[i]], function[c[i]], function[d[i]]};
  }
  for (int lane = 0; lane < lane_count; ++lane) {
    if (!space.constraints().affect(cells[lane])) continue;
    space.constraints().local_dofs_to_nodes(cells[lane], lane_of(local, lane), lane_count);
  }
}

/// Fills a tape's input registers for one batch after another.
class InputLoader {
 public:
  InputLoader(Patch& patch, const Patch::Group& group, const Tape& tape, const Arguments& arguments)
      : forest_(patch.forest()), group_(group) {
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

  /// Prefetches the data of upcoming cells, since loading is limited by memory latency on large
  /// meshes.
  void look_ahead(std::span<const Index> soon, std::span<const Index> later) const {
    for (const Index cell : later) prefetch(&forest_.leaf(cell));
    for (const auto& [argument, inputs] : functions_) {
      for (const Index cell : later) prefetch(argument.space->cell_unknowns(cell).data());
      for (const Index cell : soon) {
        prefetch(&argument.values[argument.space->cell_unknowns(cell).back()]);
      }
    }
  }

  void load(const std::array<Index, lane_count>& cells, std::size_t first_value, Lanes* registers,
            Lanes* scratch) const {
    const std::int64_t points = group_.point_count();
    for (const auto& [slot, values] : data_) {
      std::copy_n(values + first_value, points, registers + slot * points);
    }
    if (!geometry_.empty()) load_geometry(forest_, group_, cells, geometry_, registers);
    for (const auto& [argument, inputs] : functions_) {
      const Space& space = *argument.space;
      gather_batch(space, cells, argument.values.data(), scratch);
      for (const auto& [first_node, slot, table] : inputs) {
        table->apply(scratch + first_node, scratch + space.layout_for(group_.extra_degrees).size(),
                     registers + slot * points);
      }
    }
  }

 private:
  struct FunctionInput {
    int first_node;
    int slot;
    const ProductTable* table;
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
    const Layout& layout = function->argument.space->layout_for(group_.extra_degrees);
    const ProductTable& table =
        evaluation_table(group_, layout.degrees[symbol.component], symbol.derivative);
    scratch_size_ = std::max(scratch_size_, layout.size() + table.scratch_size());
    function->inputs.push_back({layout.first_nodes[symbol.component], input.slot, &table});
  }

  const Forest& forest_;
  const Patch::Group& group_;
  std::vector<std::pair<int, const Lanes*>> data_;
  std::vector<Tape::Input> geometry_;
  std::vector<Function> functions_;
  int scratch_size_ = 0;
};

}  // namespace

const ProductTable& evaluation_table(const Patch::Group& group, Degrees degrees,
                                     Derivative derivative) {
  const auto [entry, is_new] =
      group.tables.try_emplace({degrees[0], degrees[1], static_cast<int>(derivative)});
  if (is_new) {
    const auto [along_xi, along_eta] = orders_of(derivative);
    entry->second = {basis_table(degrees[0], along_xi, group.points[0]),
                     basis_table(degrees[1], along_eta, group.points[1])};
  }
  return entry->second;
}

Kernel::Kernel(Patch& patch, std::span<const SymbolicExpression> outputs)
    : patch_(&patch), tape_(outputs) {}

void Kernel::run(const Arguments& arguments, Schedule schedule, int scratch_size,
                 const std::function<void(const Batch&)>& visit) const {
  std::vector<InputLoader> loaders;
  loaders.reserve(patch_->groups().size());
  for (const Patch::Group& group : patch_->groups()) {
    loaders.emplace_back(*patch_, group, tape_, arguments);
  }
  const Vector uniforms = uniform_values(tape_, arguments);
  const std::span<const Index> all_cells = patch_->cells();
  const auto run_chunk = [&](std::int64_t number) {
    const Patch::Chunk& chunk = patch_->chunks()[number];
    const InputLoader& loader = loaders[chunk.group];
    const int points = patch_->groups()[chunk.group].point_count();
    const std::size_t register_size = std::size_t{1} * tape_.slot_count() * points;
    thread_local Buffer<Lanes> memory;
    memory.resize(
        std::max(memory.size(), 1 + register_size + std::max(scratch_size, loader.scratch_size())));
    Lanes* registers = memory.data();
    registers +=
        reinterpret_cast<std::uintptr_t>(registers) / sizeof(Lanes) % 2;  // aligned to a cache line
    Lanes* scratch = registers + register_size;
    tape_.load_constants(registers, points);
    for (std::size_t i = 0; i < uniforms.size(); ++i) {
      std::fill_n(registers + tape_.uniforms()[i].slot * points, points,
                  Lanes{LaneVector{} + uniforms[i]});
    }
    std::size_t first_value = chunk.first_value;
    for (Index first = chunk.first; first < chunk.last;
         first += lane_count, first_value += points) {
      std::array<Index, lane_count> cells{};
      for (int lane = 0; lane < lane_count; ++lane) {
        cells[lane] = all_cells[std::min(first + lane, chunk.last - 1)];
      }
      if (first + 4 * lane_count <= chunk.last) {
        loader.look_ahead(all_cells.subspan(first + lane_count, lane_count),
                          all_cells.subspan(first + 3 * lane_count, lane_count));
      }
      loader.load(cells, first_value, registers, scratch);
      tape_.run(registers, points);
      visit({all_cells.subspan(first, std::min(lane_count, chunk.last - first)), first, chunk.group,
             first_value, scratch, registers, &tape_, points});
    }
  };

  const std::int64_t chunk_count = std::ssize(patch_->chunks());
  if (schedule == Schedule::independent) {
    parallel_for(chunk_count, run_chunk);
  } else if (schedule == Schedule::serial) {
    for (Index chunk = 0; chunk < chunk_count; ++chunk) run_chunk(chunk);
  } else {
    for (const std::vector<Index>& chunks : patch_->colours()) {
      parallel_for(std::ssize(chunks), [&](std::int64_t i) { run_chunk(chunks[i]); });
    }
  }
}

}  // namespace pudwr::detail
