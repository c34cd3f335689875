#include "fem/form/tape.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "fem/form/tape_program.hpp"
#include "mesh/support/strip.hpp"

namespace pudwr::detail {
namespace {

/// Vectorised exp, accurate to two ulps. std::exp takes one number at a time.
void exponentiate(const Lanes& given, Lanes& result) {
  using Bits [[gnu::vector_size(sizeof(Lanes))]] = std::uint64_t;
  constexpr double rounder = 0x1.8p52;  // adding it leaves a whole number in the lowest bits
  constexpr std::array ln2{0x1.62e42feep-1, 0x1.a39ef35793c76p-33};
  constexpr int terms = 14;
  constexpr auto coefficients = [] {
    std::array<double, terms> all{1};
    for (int k = 1; k < terms; ++k) all[k] = all[k - 1] / k;
    return all;
  }();
  const LaneVector zero{};
  const LaneVector x = given.v < -746 ? zero - 746 : given.v > 710 ? zero + 710 : given.v;
  const LaneVector twos = (x * std::numbers::log2e + rounder) - rounder;
  const LaneVector rest = (x - twos * ln2[0]) - twos * ln2[1];
  LaneVector sum = zero + coefficients.back();
  for (int k = terms - 2; k >= 0; --k) sum = sum * rest + coefficients[k];
  // The power of two is applied as two factors, since a single one could overflow.
  const LaneVector half = (twos / 2 + rounder) - rounder;
  result.v =
      sum * reinterpret_cast<LaneVector>(reinterpret_cast<Bits>(half + (rounder + 1023)) << 52) *
      reinterpret_cast<LaneVector>(reinterpret_cast<Bits>(twos - half + (rounder + 1023)) << 52);
}

/// Runs an instruction that applies one operation, such as sqrt, rather than a sum of products.
PUDWR_WIDELY_VECTORISED void apply_operation(const TapeProgram::Instruction& instruction,
                                             Lanes* registers, int stride, int points) {
  Lanes* out = registers + instruction.result * stride;
  const Lanes* a = registers + instruction.operands[0] * stride;
  const Lanes* b = registers + instruction.operands[1] * stride;
  const Lanes* c = registers + instruction.operands[2] * stride;
  const auto at = [](const Lanes* array, int i) {
    return reinterpret_cast<const double*>(array)[i];
  };
  // These loops are safe to vectorise: a result's register is either the same as an operand's, or
  // disjoint from it.
  const auto all_at_once = [&](auto function) {
    PUDWR_INDEPENDENT_LOOP
    for (int i = 0; i < points * lane_count; ++i) lane_of(out, 0)[i] = function(i);
  };
  const auto one_by_one = [&](const auto& operation) {
    for (int i = 0; i < points * lane_count; ++i) {
      lane_of(out, 0)[i] = compute(operation, at(a, i), at(b, i), at(c, i));
    }
  };
  switch (instruction.node->op) {
    case Op::divide:
      return all_at_once([&](int i) { return at(a, i) / at(b, i); });
    case Op::sqrt:
      return all_at_once([&](int i) { return std::sqrt(at(a, i)); });
    case Op::chain:  // written with vectors, since the compiler would branch on each number
      for (int q = 0; q < points; ++q) out[q].v = b[q].v == 0 ? LaneVector{} : a[q].v * b[q].v;
      return;
    case Op::exp:
      for (int q = 0; q < points; ++q) exponentiate(a[q], out[q]);
      return;
    case Op::call:
    case Op::primitive:
    case Op::table:
      return one_by_one(*instruction.node);
    default:
      return one_by_one(instruction.node->op);
  }
}

/// Runs all instructions on a strip of points, whose sums fit in the processor's registers.
template <int Points>
struct TapeStrip {
  template <int Width>
  static void run(const TapeProgram& program, const Lanes* coefficients, Lanes* registers,
                  std::ptrdiff_t stride) {
    const TapeProgram::Term* term = program.terms.data();
    const TapeProgram::Term* const terms = term;
    for (const TapeProgram::Instruction& instruction : program.instructions) {
      if (instruction.node != nullptr) {
        apply_operation(instruction, registers, static_cast<int>(stride), Points);
        continue;
      }
      Strip<Points, Width> sum;
      for (; term < terms + instruction.last_term; ++term) {
        const Lanes& coefficient = coefficients[term->coefficient];
        if (term->b != TapeProgram::none) {
          sum.add(coefficient, registers + term->a * stride, registers + term->b * stride);
        } else if (term->a != TapeProgram::none) {
          sum.add(coefficient, registers + term->a * stride);
        } else {
          sum.add(coefficient);
        }
      }
      if (instruction.factor != TapeProgram::none) {
        sum.multiply(registers + instruction.factor * stride);
      }
      if (instruction.scale != TapeProgram::none) sum.multiply(coefficients[instruction.scale]);
      sum.store(registers + instruction.result * stride);
    }
  }
};

constexpr int longest_tape_strip = 16;

template <int... Shorter>
constexpr auto tape_strips(std::integer_sequence<int, Shorter...> /*lengths*/) {
  return std::array{Versions<TapeStrip<Shorter + 1>, const TapeProgram&, const Lanes*, Lanes*,
                             std::ptrdiff_t>::all...};
}

PUDWR_VECTORISED void compute_coefficients(const TapeProgram& program, Lanes* coefficients) {
  for (const TapeProgram::Instruction& instruction : program.cellwise_instructions) {
    const Lanes& a = coefficients[instruction.operands[0]];
    const Lanes& b = coefficients[instruction.operands[1]];
    if (instruction.node->op == Op::multiply) {
      coefficients[instruction.result].v = a.v * b.v;
    } else if (instruction.node->op == Op::divide) {
      coefficients[instruction.result].v = a.v / b.v;
    } else if (instruction.node->op == Op::negate) {
      coefficients[instruction.result].v = -a.v;
    } else {
      apply_operation(instruction, coefficients, 1, 1);
    }
  }
}

}  // namespace

Tape::Tape(std::span<const SymbolicExpression> outputs, const IsCellwise& is_cellwise) {
  TapeProgram program = compile_tape(outputs, is_cellwise);
  if (program.uniforms.empty() && program.cellwise_inputs.empty()) {
    // Computes the constants that were not folded, such as log(0).
    compute_coefficients(program, program.coefficients.data());
  }
  output_slots_ = program.output_slots;
  program_ = std::make_shared<TapeProgram>(std::move(program));
}

const std::vector<Tape::Input>& Tape::inputs() const { return program_->inputs; }
const std::vector<Tape::Input>& Tape::uniforms() const { return program_->uniforms; }
const std::vector<Tape::Input>& Tape::cellwise_inputs() const { return program_->cellwise_inputs; }
std::span<const Lanes> Tape::coefficients() const { return program_->coefficients; }
int Tape::slot_count() const { return program_->slot_count; }

int Tape::operation_count() const {
  const auto one_if = [](bool condition) { return condition ? 1 : 0; };
  const auto scales = [&](int slot) {
    return slot != TapeProgram::none && std::abs(program_->coefficients[slot].v[0]) != 1;
  };
  int count = 0;
  for (const TapeProgram::Instruction& instruction : program_->instructions) {
    count += instruction.node != nullptr ? 1
                                         : one_if(instruction.factor != TapeProgram::none) +
                                               one_if(scales(instruction.scale)) - 1;
  }
  for (const auto& [coefficient, a, b] : program_->terms) {
    count +=
        1 + one_if(a != TapeProgram::none && scales(coefficient)) + one_if(b != TapeProgram::none);
  }
  return count;
}

void Tape::load_constants(Lanes* registers, int points) const {
  for (const auto& [node, slot] : program_->constants) {
    std::fill_n(registers + slot * points, points, Lanes{LaneVector{} + node->value});
  }
}

void Tape::complete(Lanes* coefficients) const { compute_coefficients(*program_, coefficients); }

void Tape::run(Lanes* registers, int points) const {
  run(program_->coefficients.data(), registers, points, points);
}

void Tape::run(const Lanes* coefficients, Lanes* registers, int stride, int points) const {
  static constexpr auto strips = tape_strips(std::make_integer_sequence<int, longest_tape_strip>());
  // Without AVX-512 the processor has only sixteen vector registers, so fewer points are taken at a
  // time.
  const int longest = instruction_set == InstructionSet::avx512 ? longest_tape_strip : 12;
  const int length = points <= longest ? points : strip_length(points, longest);
  for (int first = 0; first < points; first += length) {
    strips[std::min(length, points - first) - 1][static_cast<int>(instruction_set)](
        *program_, coefficients, registers + first, stride);
  }
}

}  // namespace pudwr::detail
