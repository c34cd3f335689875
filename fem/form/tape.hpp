// Expressions compiled to a flat list of instructions. A register holds one value for every
// quadrature point of a batch of cells, so each instruction is one short vector loop.
#pragma once

#include <array>
#include <span>

#include "fem/form/scalar.hpp"
#include "mesh/support/lanes.hpp"

namespace pudwr::detail {

class Tape {
 public:
  /// A symbol or a data node, which the caller puts into its register before each run.
  struct Input {
    SymbolicExpression node;
    int slot;
  };

  explicit Tape(std::span<const SymbolicExpression> outputs);

  const std::vector<Input>& inputs() const { return inputs_; }
  /// The formulas that depend only on Role::clock. Like constants, they need loading only once.
  const std::vector<Input>& uniforms() const { return uniforms_; }
  int output_slot(int output) const { return output_slots_[output]; }
  int slot_count() const { return slot_count_; }
  /// Arithmetic operations for one point; a fused one counts as two.
  int operation_count() const;

  /// Register `slot` is registers[slot * points] onwards. Constants need loading only once.
  void load_constants(Lanes* registers, int points) const;
  void run(Lanes* registers, int points) const;

 private:
  struct Instruction {
    SymbolicExpression node;
    Op op;
    int result;
    std::array<int, 3> operands;
  };

  std::vector<Input> inputs_;
  std::vector<Input> uniforms_;
  std::vector<Input> constants_;
  std::vector<Instruction> instructions_;
  std::vector<int> output_slots_;
  int slot_count_ = 0;
};

}  // namespace pudwr::detail
