#include "fem/form/tape_program.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <numeric>

#include "fem/form/traversal.hpp"

namespace pudwr::detail {
namespace {

SymbolicExpression whole_power(const SymbolicExpression& base, int exponent) {
  if (exponent == 0) return 1;
  const SymbolicExpression half = whole_power(base, exponent / 2);
  return exponent % 2 == 1 ? half * half * base : half * half;
}

/// Small whole and half powers become products and roots, which vectorise; std::pow does not.
SymbolicExpression expand_power(const SymbolicExpression& node) {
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

/// Expands the powers in the roots, and returns their nodes in postorder. Data nodes are not
/// entered, since their stored values are looked up by the node.
std::vector<SymbolicExpression> expand_powers(std::vector<SymbolicExpression>& roots) {
  std::vector<SymbolicExpression> order = postorder(roots, is_computed);
  ExpressionMap<SymbolicExpression> changed;
  const auto replace_in = [&](std::vector<SymbolicExpression>& nodes) {
    for (SymbolicExpression& node : nodes) {
      if (const auto found = changed.find(node); found != changed.end()) node = found->second;
    }
  };
  for (const SymbolicExpression& node : order) {
    if (!is_computed(node) || (changed.empty() && node->op != Op::power)) continue;
    std::vector<SymbolicExpression> arguments = node->arguments;
    replace_in(arguments);
    const SymbolicExpression expanded = expand_power(rebuild(node, std::move(arguments)));
    if (expanded != node) changed.emplace(node, expanded);
  }
  if (changed.empty()) return order;
  replace_in(roots);
  return postorder(roots, is_computed);
}

/// A number times a product of expressions that are constant in each cell.
struct TapeCoefficient {
  double number = 1;
  std::vector<SymbolicExpression> factors{};

  bool is_sign() const { return factors.empty() && std::abs(number) == 1; }
  bool is_one() const { return factors.empty() && number == 1; }
  void multiply(const TapeCoefficient& other) {
    number *= other.number;
    factors.insert(factors.end(), other.factors.begin(), other.factors.end());
  }
};

/// Compiles each node into a sum of products. The instruction for a sum is deferred until the sum
/// has several readers or outgrows one instruction. The order of summation is that of the
/// expression.
class TapeCompiler {
 public:
  TapeCompiler(std::span<const SymbolicExpression> outputs, const Tape::IsCellwise& is_cellwise)
      : is_cellwise_(is_cellwise) {
    program_.roots.assign(outputs.begin(), outputs.end());
  }

  TapeProgram compile() && {
    const std::vector<SymbolicExpression> order = expand_powers(program_.roots);
    values_.reserve(order.size());
    for (const SymbolicExpression& root : program_.roots) ++values_[root].readers;
    for (const SymbolicExpression& node : order) {
      if (!is_computed(node)) continue;
      for (const SymbolicExpression& argument : node->arguments) ++values_[argument].readers;
    }
    for (const SymbolicExpression& node : order) {
      Value& value = values_[node];
      value.sum = is_computed(node) ? sum_for(node) : sum_for_leaf(node);
      if (value.readers > 1 && !value.sum.is_cellwise() && !value.sum.is_multiple()) {
        store(value.sum);
      }
    }
    for (const SymbolicExpression& root : program_.roots) {
      program_.output_slots.push_back(register_of(root));
    }
    assign_slots();
    compile_coefficients();
    return std::move(program_);
  }

 private:
  static constexpr int none = TapeProgram::none;
  /// Limits the length of a deferred sum, since each of its operands keeps a register occupied.
  static constexpr std::size_t most_terms = 24;

  struct Product {
    TapeCoefficient coefficient;
    int a = none;
    int b = none;
  };
  /// scale * factor * (sum of the terms), or the scale alone if there are no terms.
  struct Sum {
    TapeCoefficient scale{};
    std::vector<Product> terms{};  // a lone term has the coefficient 1
    int factor = none;

    bool is_cellwise() const { return terms.empty(); }
    bool is_product() const { return terms.size() <= 1 && factor == none; }
    /// Whether the sum is just a multiple of one register.
    bool is_multiple() const { return terms.size() == 1 && factor == none && terms[0].b == none; }
  };
  struct Value {
    Sum sum;
    int readers = 0;
    int stored = none;  // its register, if it was needed in one
  };

  static Sum held_in(int a) { return {{}, {{{}, a}}}; }
  static Sum cellwise(const SymbolicExpression& node) {
    return {node.is_constant() ? TapeCoefficient{node->value} : TapeCoefficient{1, {node}}};
  }

  Sum sum_for_leaf(const SymbolicExpression& node) {
    const bool is_symbol = node->op == Op::symbol;
    if (node.is_constant() || is_uniform_node(node) ||
        (is_symbol && is_cellwise_ && is_cellwise_(node->symbol))) {
      return cellwise(node);
    }
    program_.inputs.push_back({node, register_count_});
    if (is_symbol && node->symbol == Symbol{Role::geometry, quadrature_weight}) {
      kept_.push_back(register_count_);
    }
    return held_in(register_count_++);
  }

  Sum sum_for(const SymbolicExpression& node) {
    const auto is_cellwise = [&](const SymbolicExpression& a) {
      return values_[a].sum.is_cellwise();
    };
    if (std::ranges::all_of(node->arguments, is_cellwise)) return cellwise(node);
    const SymbolicExpression& a = node->arguments.front();
    const SymbolicExpression& b = node->arguments.back();
    // Formulas of x and y alone are not regrouped, since a different round-off could make sqrt(1 -
    // 10 x) NaN at x = 0.1.
    const bool may_regroup = node.uses(uses_functions);
    const auto factor = [&](const SymbolicExpression& x) {
      const bool is_uniform = x.is_constant() || is_uniform_node(x);
      return is_uniform && !may_regroup ? held_in(register_of(x)) : take(x);
    };
    if (node->op == Op::add) return added(take(a), take(b));
    if (node->op == Op::subtract) return added(take(a), multiplied({{-1}}, take(b)));
    if (node->op == Op::negate) return multiplied({{-1}}, take(a));
    if (node->op == Op::multiply) {
      Sum first = factor(a);
      return multiplied(std::move(first), factor(b));
    }
    if (node->op == Op::divide && may_regroup && is_cellwise(b)) {
      return multiplied(cellwise(1 / b), take(a));
    }
    TapeProgram::Instruction instruction{.node = &*node};
    for (std::size_t i = 0; i < node->arguments.size(); ++i) {
      instruction.operands[i] = register_of(node->arguments[i]);
    }
    return held_in(emit(instruction));
  }

  Sum take(const SymbolicExpression& node) {
    Value& value = values_[node];
    return value.readers == 1 ? std::move(value.sum) : value.sum;
  }

  Sum multiplied(Sum x, Sum y) {
    const auto weight = [](const Sum& s) { return s.is_multiple() ? 1 : 2 * s.terms.size(); };
    if (weight(x) < weight(y)) std::swap(x, y);
    if (!y.is_cellwise()) {
      if (x.factor != none) store(x);
      if (!y.is_multiple()) store(y);
      (x.is_multiple() ? x.terms[0].b : x.factor) = y.terms[0].a;
    }
    x.scale.multiply(y.scale);
    return x;
  }

  Sum added(Sum x, Sum y) {
    if (x.terms.size() < y.terms.size()) std::swap(x, y);
    if (x.terms.size() == 1 || x.factor != none || !x.scale.is_sign()) x = {{}, {as_product(x)}};
    for (Product& term : x.terms) term.coefficient.number *= x.scale.number;
    x.scale = {};
    x.terms.push_back(as_product(y));
    if (x.terms.size() == most_terms) store(x);
    return x;
  }

  Product as_product(Sum& x) {
    if (!x.is_product()) store(x);
    return x.is_cellwise() ? Product{x.scale} : Product{x.scale, x.terms[0].a, x.terms[0].b};
  }

  int register_of(const SymbolicExpression& node) {
    Value& value = values_[node];
    if (value.stored != none) return value.stored;
    if (node.is_constant()) {
      program_.constants.push_back({node, register_count_});
      kept_.push_back(register_count_);
      return value.stored = register_count_++;
    }
    Sum sum = value.sum;
    if (!sum.is_multiple() || !sum.scale.is_one()) store(sum);
    return value.stored = sum.terms[0].a;
  }

  /// Emits the instruction that computes `sum`, and replaces `sum` by the register with the result.
  void store(Sum& sum) {
    if (sum.is_cellwise()) sum.terms.emplace_back();
    // Multiplying the scale into each term saves an operation. It is not done for a plain sum or
    // difference such as a - b, where it would spoil exact cancellation.
    const auto is_exact = [](const Product& term) {
      return term.coefficient.is_sign() || term.a == none;
    };
    if (sum.terms.size() == 1 || !std::ranges::all_of(sum.terms, is_exact)) {
      for (Product& term : sum.terms) term.coefficient.multiply(sum.scale);
      sum.scale = {};
    }
    TapeProgram::Instruction instruction{.first_term = static_cast<int>(program_.terms.size()),
                                         .scale = sum.scale.is_one() ? none : slot_of(sum.scale),
                                         .factor = sum.factor};
    for (const auto& [coefficient, a, b] : sum.terms) {
      program_.terms.push_back({slot_of(coefficient), a, b});
    }
    instruction.last_term = static_cast<int>(program_.terms.size());
    sum = held_in(emit(instruction));
  }

  int emit(TapeProgram::Instruction instruction) {
    instruction.result = register_count_++;
    program_.instructions.push_back(instruction);
    return instruction.result;
  }

  int slot_of(const TapeCoefficient& coefficient) {
    auto [number, factors] = coefficient;
    if (!factors.empty()) {
      // Sorting the factors makes equal products the same node, so they share one coefficient.
      std::ranges::sort(factors, {}, ScalarHash());
      return slot_of(number * std::accumulate(factors.begin() + 1, factors.end(), factors[0],
                                              std::multiplies()));
    }
    const auto [entry, is_new] = number_slots_.try_emplace(std::bit_cast<std::uint64_t>(number),
                                                           program_.coefficients.size());
    if (is_new) program_.coefficients.push_back({number - LaneVector{}});
    return entry->second;
  }

  int slot_of(const SymbolicExpression& node) {
    if (node.is_constant()) return slot_of(TapeCoefficient{node->value});
    const auto [entry, is_new] = coefficient_slots_.try_emplace(node, program_.coefficients.size());
    if (is_new) {
      program_.coefficients.emplace_back();
      varying_.push_back(node);
    }
    return entry->second;
  }

  void compile_coefficients() {
    // Multiples of a value that depends only on the clock are computed by the tape, which is faster
    // than having the caller evaluate each.
    const auto is_derived = [](const SymbolicExpression& node) {
      return is_computed(node) || node->op == Op::multiply || node->op == Op::negate;
    };
    for (const SymbolicExpression& node : postorder(std::vector(varying_), is_derived)) {
      if (node.is_constant()) continue;
      if (!is_derived(node)) {
        (is_uniform_node(node) ? program_.uniforms : program_.cellwise_inputs)
            .push_back({node, slot_of(node)});
        continue;
      }
      TapeProgram::Instruction instruction{.result = slot_of(node), .operands = {}, .node = &*node};
      for (std::size_t i = 0; i < node->arguments.size(); ++i) {
        instruction.operands[i] = slot_of(node->arguments[i]);
      }
      program_.cellwise_instructions.push_back(instruction);
    }
    program_.roots.insert(program_.roots.end(), varying_.begin(), varying_.end());
  }

  template <class Visit>
  void for_each_operand(TapeProgram::Instruction& instruction, Visit visit) {
    const auto visit_any = [&](int& operand) {
      if (operand != none) visit(operand);
    };
    for (int& operand : instruction.operands) visit_any(operand);
    visit_any(instruction.factor);
    for (int t = instruction.first_term; t < instruction.last_term; ++t) {
      visit_any(program_.terms[t].a);
      visit_any(program_.terms[t].b);
    }
  }

  /// Register allocation: a register's storage slot is reused after its last reader, which keeps
  /// the working set in the first-level cache.
  void assign_slots() {
    std::vector<int> readers(register_count_);
    for (TapeProgram::Instruction& instruction : program_.instructions) {
      for_each_operand(instruction, [&](int operand) { ++readers[operand]; });
    }
    for (const int kept : kept_) ++readers[kept];
    for (const int output : program_.output_slots) ++readers[output];
    std::vector<int> slots(register_count_);
    for (std::vector<Tape::Input>* loaded : {&program_.inputs, &program_.constants}) {
      for (Tape::Input& input : *loaded) {
        slots[input.slot] = program_.slot_count;
        input.slot = program_.slot_count++;
      }
    }
    std::vector<int> free_slots;
    for (TapeProgram::Instruction& instruction : program_.instructions) {
      for_each_operand(instruction, [&](int& operand) {
        if (--readers[operand] == 0) free_slots.push_back(slots[operand]);
        operand = slots[operand];
      });
      if (free_slots.empty()) free_slots.push_back(program_.slot_count++);
      slots[instruction.result] = free_slots.back();
      instruction.result = free_slots.back();
      free_slots.pop_back();
      std::ranges::replace(instruction.operands, none, instruction.operands[0]);
    }
    for (int& output : program_.output_slots) output = slots[output];
  }

  const Tape::IsCellwise& is_cellwise_;
  TapeProgram program_;
  ExpressionMap<Value> values_;
  int register_count_ = 0;  // each is written once, until assign_slots lets them share slots
  std::vector<int> kept_;   // registers that must keep their values between runs
  std::map<std::uint64_t, int> number_slots_;
  ExpressionMap<int> coefficient_slots_;
  std::vector<SymbolicExpression> varying_;
};

}  // namespace

TapeProgram compile_tape(std::span<const SymbolicExpression> outputs,
                         const Tape::IsCellwise& is_cellwise) {
  return TapeCompiler(outputs, is_cellwise).compile();
}

}  // namespace pudwr::detail
