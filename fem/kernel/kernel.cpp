#include "fem/kernel/kernel.hpp"

#include <algorithm>
#include <stdexcept>

#include "fem/data/fitter.hpp"
#include "fem/form/traversal.hpp"
#include "fem/kernel/batch_geometry.hpp"
#include "fem/kernel/batch_space.hpp"
#include "mesh/support/parallel.hpp"
#include "mesh/support/strip.hpp"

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

int stride_of(const Patch::Group& group) { return padded_to_lines(group.point_count()); }

/// Fills the input registers of a compiled expression (a Tape) for each batch of cells.
class InputLoader {
 public:
  InputLoader(Patch& patch, const Patch::Group& group, const Tape& tape, const Arguments& arguments)
      : forest_(patch.forest()),
        group_(group),
        tape_(tape),
        stride_(stride_of(group)),
        geometry_(forest_, group, tape, stride_) {
    std::map<std::pair<Role, int>, std::vector<PointBasis::Place>> places;
    for (const Tape::Input& input : tape.inputs()) {
      const auto [role, component, derivative] = input.node->symbol;
      if (input.node->op == Op::data) {
        data_.emplace_back(input.slot * stride_, stored_data(patch, input.node).data());
      } else if (role != Role::geometry) {
        places[{role, component}].push_back({derivative, input.slot * stride_});
      } else if (component == quadrature_weight) {
        weight_slot_ = input.slot;
      }
    }
    for (const auto& [key, wanted] : places) {
      add_component(arguments, key.first, key.second, wanted);
    }
  }

  int scratch_size() const { return scratch_size_; }

  /// Loads what is the same for all batches.
  void start(const Vector& uniforms, Lanes* coefficients, Lanes* registers) const {
    tape_.load_constants(registers, stride_);
    for (std::size_t q = 0; weight_slot_ && q < group_.weights.size(); ++q) {
      registers[*weight_slot_ * stride_ + q].v = LaneVector{} + group_.weights[q];
    }
    std::ranges::copy(tape_.coefficients(), coefficients);
    for (std::size_t i = 0; i < uniforms.size(); ++i) {
      coefficients[tape_.uniforms()[i].slot].v = LaneVector{} + uniforms[i];
    }
    if (tape_.cellwise_inputs().empty()) tape_.complete(coefficients);
  }

  /// Prefetches the data of upcoming cells, since loading is limited by memory latency on large
  /// meshes.
  void look_ahead(const Index* soon, const Index* later, std::size_t next_value) const {
    for (const auto& [offset, values] : data_) {
      prefetch(values + next_value, values + next_value + group_.point_count());
    }
    for (int lane = 0; lane < lane_count; ++lane) prefetch(&forest_.leaf(later[lane]));
    for (const Function& function : functions_) {
      prefetch(function.space.unknowns_of(later[0]));
      const Index* unknowns = function.space.unknowns_of(soon[lane_count - 1]);
      prefetch(function.values + unknowns[function.space.nodes() - 1]);
    }
  }

  void load(const BatchCells& cells, std::size_t first_value, Lanes* coefficients, Lanes* registers,
            Lanes* scratch) const {
    // The DoF values of all functions are gathered first, so that the work on the geometry hides
    // the memory latency.
    Lanes* nodes = scratch;
    for (const auto& [role, space, values, components] : functions_) {
      space.gather(cells, values, std::exchange(nodes, nodes + space.nodes()));
    }
    if (geometry_.load(cells, coefficients, registers)) tape_.complete(coefficients);
    for (const auto& [offset, values] : data_) {
      std::copy_n(values + first_value, group_.point_count(), registers + offset);
    }
    nodes = scratch;
    for (const auto& [role, space, values, components] : functions_) {
      for (const auto& [first_node, basis] : components) {
        basis.evaluate(nodes + first_node, registers);
      }
      nodes += space.nodes();
    }
  }

 private:
  struct Function {
    Role role;
    BatchSpace space;
    const double* values;
    std::vector<std::pair<int, PointBasis>> components{};  // with their first nodes
  };

  void add_component(const Arguments& arguments, Role role, int component,
                     std::span<const PointBasis::Place> places) {
    const auto argument = std::ranges::find(arguments, role, &Argument::role);
    if (argument == arguments.end()) throw std::logic_error("a form lacks one of its arguments");
    const Layout& layout = argument->space->layout_for(group_.extra_degrees);
    if (functions_.empty() || functions_.back().role != role) {
      functions_.push_back({role, {*argument->space, layout}, argument->values.data()});
      scratch_size_ += layout.size();
    }
    functions_.back().components.emplace_back(
        layout.first_nodes[component],
        PointBasis(group_.points, layout.degrees[component], places));
  }

  const Forest& forest_;
  const Patch::Group& group_;
  const Tape& tape_;
  int stride_;
  BatchGeometry geometry_;
  std::optional<int> weight_slot_;
  std::vector<std::pair<int, const Lanes*>> data_;
  std::vector<Function> functions_;
  int scratch_size_ = 0;
};

}  // namespace

Kernel::Kernel(Patch& patch, std::span<const SymbolicExpression> outputs)
    : patch_(&patch),
      tape_(outputs, [&](Symbol symbol) { return is_cell_size(patch.forest(), symbol); }) {}

std::ptrdiff_t Kernel::offset_of(int output, const Patch::Group& group) const {
  return tape_.output_slot(output) * stride_of(group);
}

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
    const int stride = stride_of(patch_->groups()[chunk.group]);
    const std::size_t register_size = std::size_t{1} * tape_.slot_count() * stride;
    const int room = std::max(scratch_size, loader.scratch_size());
    thread_local Buffer<Lanes> memory;
    memory.resize(std::max(memory.size(), 1 + register_size + room + tape_.coefficients().size()));
    Lanes* registers = first_cache_line(memory.data());
    Lanes* scratch = registers + register_size;
    Lanes* coefficients = scratch + room;
    loader.start(uniforms, coefficients, registers);
    std::size_t first_value = chunk.first_value;
    for (Index first = chunk.first; first < chunk.last;
         first += lane_count, first_value += points) {
      BatchCells cells{};
      if (first + 4 * lane_count > chunk.last) {
        for (int lane = 0; lane < lane_count; ++lane) {
          cells[lane] = all_cells[std::min(first + lane, chunk.last - 1)];
        }
      } else {
        std::copy_n(&all_cells[first], lane_count, cells.begin());
        loader.look_ahead(&all_cells[first + lane_count], &all_cells[first + 3 * lane_count],
                          first_value + 2 * points);
      }
      loader.load(cells, first_value, coefficients, registers, scratch);
      tape_.run(coefficients, registers, stride, points);
      visit({all_cells.subspan(first, std::min(lane_count, chunk.last - first)), first, chunk.group,
             first_value, scratch, registers, &tape_, points, stride});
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
