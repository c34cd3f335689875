// Expressions compiled to a flat list of instructions. A register holds one value for every
// quadrature point of a batch of cells, so each instruction is one short vector loop. What is the
// same at all points of a cell is a coefficient instead, and is computed only once.
#pragma once

#include <array>
#include <span>

#include "fem/form/scalar.hpp"
#include "mesh/support/lanes.hpp"

namespace pudwr::detail {

struct TapeProgram;

class Tape {
 public:
  /// A symbol or a data node, which the caller puts into its register before each run. Only the
  /// quadrature weight is never overwritten, and so needs loading only once.
  struct Input {
    SymbolicExpression node;
    int slot;
  };
  /// Whether a symbol has one value in each cell.
  using IsCellwise = std::function<bool(Symbol)>;

  explicit Tape(std::span<const SymbolicExpression> outputs, const IsCellwise& is_cellwise = {});

  const std::vector<Input>& inputs() const;
  int output_slot(int output) const { return output_slots_[output]; }
  int slot_count() const;
  /// Arithmetic operations for one point, not counting changes of sign.
  int operation_count() const;

  /// Register `slot` is registers[slot * points] onwards. Constants need loading only once.
  void load_constants(Lanes* registers, int points) const;
  /// For a tape without uniforms and cellwise inputs.
  void run(Lanes* registers, int points) const;

  // For any tape, the caller copies the coefficients, and sets those of the next two lists.

  std::span<const Lanes> coefficients() const;
  /// The formulas that depend only on Role::clock. Like constants, they need loading only once.
  const std::vector<Input>& uniforms() const;
  const std::vector<Input>& cellwise_inputs() const;
  /// Computes the other coefficients from those.
  void complete(Lanes* coefficients) const;
  /// Here register `slot` is registers[slot * stride] onwards.
  void run(const Lanes* coefficients, Lanes* registers, int stride, int points) const;

 private:
  std::shared_ptr<const TapeProgram> program_;
  std::vector<int> output_slots_;
};

}  // namespace pudwr::detail
