#include "fem/form/tape.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

SymbolicExpression whole_power(const SymbolicExpression& base, int exponent) {
  if (exponent == 0) return 1;
  const SymbolicExpression half = whole_power(base, exponent / 2);
  return exponent % 2 == 1 ? half * half * base : half * half;
}

/// Small whole and half powers become products and roots, which vectorise; std::pow does not.
SymbolicExpression expand_power(const SymbolicExpression& original,
                                const SymbolicExpression& node) {
  // A data node stays unchanged, since its stored values are looked up by the node.
  if (original->op == Op::data) return original;
  if (node->op != Op::power || !node->arguments[1].is_constant()) return node;
  const SymbolicExpression& base = node->arguments[0];
  const double exponent = node->arguments[1]->value;
  if (!(std::abs(exponent) <= 16) || 2 * exponent != std::round(2 * exponent)) return node;
  const int halves = static_cast<int>(2 * std::abs(exponent));
  const SymbolicExpression power =
      whole_power(base, halves / 2) * (halves % 2 == 1 ? apply(Op::sqrt, {base}) : 1);
  return exponent < 0 ? 1 / power : power;
}

bool is_uniform_node(const SymbolicExpression& node) {
  return node->uses == uses_role(Role::clock);
}
bool is_computed(const SymbolicExpression& node) {
  return node->op != Op::data && !node->arguments.empty() && !is_uniform_node(node);
}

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

struct Step {
  SymbolicExpression node;
  Op op;
  std::vector<SymbolicExpression> operands;
};

/// The nodes to compute, in order. Storing a result costs more than the arithmetic, so a product
/// with a single reader that is a sum or product is fused into that reader.
std::vector<Step> plan_steps(const std::vector<SymbolicExpression>& order,
                             ExpressionMap<int>& readers) {
  for (const SymbolicExpression& node : order) {
    if (!is_computed(node)) continue;
    for (const SymbolicExpression& argument : node->arguments) ++readers[argument];
  }
  std::vector<Step> steps;
  ExpressionMap<Op> planned;
  for (const SymbolicExpression& node : order) {
    if (!is_computed(node)) continue;
    Step step{node, node->op, node->arguments};
    for (int i = 0; i < 2 && (step.op == Op::add || step.op == Op::multiply); ++i) {
      const SymbolicExpression& product = node->arguments[i];
      if (planned[product] != Op::multiply || readers[product] != 1) continue;
      readers[product] = 0;
      step = {node,
              step.op == Op::add ? Op::multiply_add : Op::multiply_twice,
              {product->arguments[0], product->arguments[1], node->arguments[1 - i]}};
    }
    planned[node] = step.op;
    steps.push_back(step);
  }
  std::erase_if(steps, [&](const Step& step) { return readers[step.node] == 0; });
  return steps;
}

}  // namespace

Tape::Tape(std::span<const SymbolicExpression> outputs) {
  std::vector<SymbolicExpression> roots;
  ExpressionMap<int> readers;
  for (const SymbolicExpression& output : outputs) {
    roots.push_back(rewrite(output, uses_anything, expand_power));
    ++readers[roots.back()];
  }
  const std::vector<SymbolicExpression> order = postorder(roots, is_computed);
  ExpressionMap<int> slot_of;
  for (const SymbolicExpression& node : order) {
    if (is_computed(node)) continue;
    slot_of[node] = slot_count_;
    (node.is_constant()      ? constants_
     : is_uniform_node(node) ? uniforms_
                             : inputs_)
        .push_back({node, slot_count_++});
  }

  // A register is reused after its last reader, which keeps all registers in the first-level cache.
  std::vector<int> free_slots;
  for (const Step& step : plan_steps(order, readers)) {
    Instruction instruction{step.node, step.op, 0, {}};
    for (std::size_t i = 0; i < step.operands.size(); ++i) {
      const SymbolicExpression& operand = step.operands[i];
      instruction.operands[i] = slot_of.at(operand);
      if (--readers[operand] == 0 && !operand.is_constant() && !is_uniform_node(operand)) {
        free_slots.push_back(slot_of.at(operand));
      }
    }
    if (free_slots.empty()) free_slots.push_back(slot_count_++);
    instruction.result = slot_of[step.node] = free_slots.back();
    free_slots.pop_back();
    instructions_.push_back(instruction);
  }
  for (const SymbolicExpression& root : roots) output_slots_.push_back(slot_of.at(root));
}

int Tape::operation_count() const {
  return static_cast<int>(std::ssize(instructions_) +
                          std::ranges::count(instructions_, Op::multiply_add, &Instruction::op) +
                          std::ranges::count(instructions_, Op::multiply_twice, &Instruction::op));
}

void Tape::load_constants(Lanes* registers, int points) const {
  for (const auto& [node, slot] : constants_) {
    std::fill_n(registers + slot * points, points, Lanes{LaneVector{} + node->value});
  }
}

PUDWR_WIDELY_VECTORISED void Tape::run(Lanes* registers, int points) const {
  const int count = points * lane_count;
  for (const Instruction& instruction : instructions_) {
    double* out = lane_of(registers + instruction.result * points, 0);
    const double* a = lane_of(registers + instruction.operands[0] * points, 0);
    const double* b = lane_of(registers + instruction.operands[1] * points, 0);
    const double* c = lane_of(registers + instruction.operands[2] * points, 0);
    // These loops are safe to vectorise: a result's register is either the same as an operand's, or
    // disjoint from it.
    const auto all_at_once = [&](auto function) {
      PUDWR_INDEPENDENT_LOOP
      for (int i = 0; i < count; ++i) out[i] = function(i);
    };
    const auto one_by_one = [&](auto function) {
      for (int i = 0; i < count; ++i) out[i] = function(i);
    };
    switch (instruction.op) {
      case Op::add:
        all_at_once([&](int i) { return a[i] + b[i]; });
        break;
      case Op::subtract:
        all_at_once([&](int i) { return a[i] - b[i]; });
        break;
      case Op::multiply:
        all_at_once([&](int i) { return a[i] * b[i]; });
        break;
      case Op::divide:
        all_at_once([&](int i) { return a[i] / b[i]; });
        break;
      case Op::negate:
        all_at_once([&](int i) { return -a[i]; });
        break;
      case Op::multiply_add:
        all_at_once([&](int i) { return a[i] * b[i] + c[i]; });
        break;
      case Op::multiply_twice:
        all_at_once([&](int i) { return a[i] * b[i] * c[i]; });
        break;
      case Op::chain:  // written with vectors, since the compiler would branch on each number
        for (int q = 0; q < points; ++q) {
          const LaneVector outer = reinterpret_cast<const Lanes*>(a)[q].v;
          const LaneVector inner = reinterpret_cast<const Lanes*>(b)[q].v;
          reinterpret_cast<Lanes*>(out)[q].v = inner == 0 ? LaneVector{} : outer * inner;
        }
        break;
      case Op::sqrt:
        all_at_once([&](int i) { return std::sqrt(a[i]); });
        break;
      case Op::exp:
        for (int q = 0; q < points; ++q) {
          exponentiate(reinterpret_cast<const Lanes*>(a)[q], reinterpret_cast<Lanes*>(out)[q]);
        }
        break;
      case Op::call:
      case Op::primitive:
      case Op::table:
        one_by_one([&](int i) { return compute(*instruction.node, a[i], b[i], 0); });
        break;
      default:
        one_by_one([&](int i) { return compute(instruction.op, a[i], b[i], c[i]); });
    }
  }
}

}  // namespace pudwr::detail
