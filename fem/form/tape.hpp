// A tape is a set of expressions compiled to a flat list of instructions. A register has one value
// for each quadrature point of a batch of cells, so each instruction is one short vector loop.
// Values that are constant in a cell are called coefficients, and are computed once per cell.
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
  /// Evaluates a tape that has neither uniforms() nor cellwise_inputs().
  void run(Lanes* registers, int points) const;

  // The initial coefficients. The caller copies them, and fills in those that uniforms() and
  // cellwise_inputs() list.

  std::span<const Lanes> coefficients() const;
  /// The formulas that depend only on Role::clock, such as the time. Like constants, they need
  /// loading only once.
  const std::vector<Input>& uniforms() const;
  const std::vector<Input>& cellwise_inputs() const;
  /// Computes the derived coefficients, after the caller has set the uniforms and cellwise inputs.
  void complete(Lanes* coefficients) const;
  /// Evaluates any tape. Register `slot` starts at registers[slot * stride].
  void run(const Lanes* coefficients, Lanes* registers, int stride, int points) const;

 private:
  std::shared_ptr<const TapeProgram> program_;
  std::vector<int> output_slots_;
};

}  // namespace pudwr::detail
