// The instructions of a Tape, and the compiler that produces them.
#pragma once

#include "fem/form/tape.hpp"

namespace pudwr::detail {

struct TapeProgram {
  static constexpr int none = -1;

  /// A coefficient times up to two registers.
  struct Term {
    int coefficient;
    int a = none;
    int b = none;
  };
  /// Storing a result costs more than the arithmetic, so one instruction does a whole sum:
  /// result = scale * factor * (sum of the terms), where the first two may be missing. If it has no
  /// terms, it applies its node's operation to the operands instead.
  struct Instruction {
    int result = none;
    int first_term = 0;
    int last_term = 0;
    int scale = none;   // a coefficient
    int factor = none;  // a register
    std::array<int, 3> operands{none, none, none};
    const Node* node = nullptr;
  };

  std::vector<SymbolicExpression> roots;  // keeps the instructions' nodes alive
  std::vector<Tape::Input> inputs;
  std::vector<Tape::Input> constants;
  std::vector<Instruction> instructions;
  std::vector<Term> terms;
  std::vector<int> output_slots;
  int slot_count = 0;

  std::vector<Lanes> coefficients;
  std::vector<Tape::Input> uniforms;
  std::vector<Tape::Input> cellwise_inputs;
  std::vector<Instruction> cellwise_instructions;  // these compute coefficients, and have no terms
};

TapeProgram compile_tape(std::span<const SymbolicExpression> outputs,
                         const Tape::IsCellwise& is_cellwise);

}  // namespace pudwr::detail
