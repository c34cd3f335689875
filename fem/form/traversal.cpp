#include "fem/form/traversal.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "pudwr/error.hpp"

namespace pudwr::detail {

NodeOrder::NodeOrder(std::span<const SymbolicExpression> roots,
                     const std::function<bool(const SymbolicExpression&)>& enter) {
  constexpr std::size_t usual_size = 32;
  nodes_.reserve(usual_size);
  slots_.resize(2 * usual_size);
  // The depth-first stack: each node with the index of its next argument. The graph is acyclic, so
  // no node is on the stack twice.
  std::vector<std::pair<const SymbolicExpression*, std::size_t>> path;
  path.reserve(usual_size);
  const auto visit = [&](const SymbolicExpression& node) {
    if (slots_[slot_of(node)] != 0) return;
    const bool entered = !is_functional(node->op) && enter(node);
    path.emplace_back(&node, entered ? 0 : node->arguments.size());
  };
  for (const SymbolicExpression& root : roots) {
    visit(root);
    while (!path.empty()) {
      const SymbolicExpression& node = *path.back().first;
      const std::size_t next = path.back().second++;
      if (next < node->arguments.size()) {
        visit(node->arguments[next]);
      } else {
        append(node);
        path.pop_back();
      }
    }
  }
}

NodeOrder::NodeOrder(const SymbolicExpression& root, Uses what)
    : NodeOrder({&root, 1}, [=](const SymbolicExpression& node) { return node.uses(what); }) {}

std::size_t NodeOrder::slot_of(const SymbolicExpression& node) const {
  const std::size_t mask = slots_.size() - 1;
  // Hashes the node's address. Node::hash would collide for all lookup tables and C++ functions
  // that have the same argument.
  std::size_t slot = (std::bit_cast<std::uintptr_t>(&*node) * 0x9E3779B97F4A7C15 >> 32) & mask;
  while (slots_[slot] != 0 && *nodes_[slots_[slot] - 1] != node) slot = (slot + 1) & mask;
  return slot;
}

void NodeOrder::append(const SymbolicExpression& node) {
  if (nodes_.size() == max_expression_size) {
    throw InputError("an expression, expanded or differentiated, has more than the limit of " +
                     std::to_string(max_expression_size) + " operations");
  }
  if (2 * nodes_.size() == slots_.size()) {
    slots_.assign(4 * slots_.size(), 0);
    for (std::uint32_t i = 0; i < nodes_.size(); ++i) slots_[slot_of(*nodes_[i])] = i + 1;
  }
  const std::size_t slot = slot_of(node);
  nodes_.push_back(&node);
  slots_[slot] = static_cast<std::uint32_t>(nodes_.size());
}

std::vector<SymbolicExpression> postorder(
    std::span<const SymbolicExpression> roots,
    const std::function<bool(const SymbolicExpression&)>& enter) {
  const NodeOrder order(roots, enter);
  std::vector<SymbolicExpression> nodes;
  nodes.reserve(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) nodes.push_back(order[i]);
  return nodes;
}

std::vector<SymbolicExpression> postorder(const SymbolicExpression& root, Uses what) {
  return postorder({&root, 1}, [=](const SymbolicExpression& node) { return node.uses(what); });
}

std::vector<SymbolicExpression> postorder(const SymbolicExpression& root) {
  return postorder({&root, 1}, [](const SymbolicExpression&) { return true; });
}

std::vector<Symbol> symbols_in(const SymbolicExpression& root, Role role) {
  std::vector<Symbol> symbols;
  for (const SymbolicExpression& node : postorder(root, uses_role(role))) {
    if (node->op == Op::symbol && node->symbol.role == role) symbols.push_back(node->symbol);
  }
  std::sort(symbols.begin(), symbols.end());
  return symbols;
}

std::vector<SymbolicExpression> functionals_in(const SymbolicExpression& root) {
  std::vector<SymbolicExpression> nodes = postorder(root, uses_functional);
  std::erase_if(nodes, [](const SymbolicExpression& node) { return !is_functional(node->op); });
  return nodes;
}

SymbolicExpression rewrite(const SymbolicExpression& root, Uses what, const Rewriter& change) {
  if (!root.uses(what)) return root;
  const NodeOrder order(root, what);
  std::vector<SymbolicExpression> rewritten;
  rewritten.reserve(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) {
    const SymbolicExpression& node = order[i];
    if (!node.uses(what)) {
      rewritten.push_back(node);
      continue;
    }
    std::vector<SymbolicExpression> arguments = node->arguments;
    for (SymbolicExpression& argument : arguments) {
      if (!is_functional(node->op)) argument = rewritten[order.place_of(argument)];
    }
    rewritten.push_back(change(node, rebuild(node, std::move(arguments))));
  }
  return rewritten.back();
}

SymbolicExpression substitute(const SymbolicExpression& root, Role role,
                              const std::function<SymbolicExpression(Symbol)>& replacement) {
  return rewrite(root, uses_role(role),
                 [&](const SymbolicExpression& original, const SymbolicExpression& rebuilt) {
                   return original->op == Op::symbol ? replacement(original->symbol) : rebuilt;
                 });
}

SymbolicExpression rewrite_deeply(const SymbolicExpression& root, const Rewriter& change) {
  ExpressionMap<SymbolicExpression> rewritten;
  for (const SymbolicExpression& node : postorder(root)) {
    std::vector<SymbolicExpression> arguments = node->arguments;
    for (SymbolicExpression& argument : arguments) {
      argument =
          is_functional(node->op) ? rewrite_deeply(argument, change) : rewritten.at(argument);
    }
    rewritten.emplace(node, change(node, rebuild(node, std::move(arguments))));
  }
  return rewritten.at(root);
}

SymbolicExpression with_parameters_fixed(const SymbolicExpression& root) {
  if (!root.uses(uses_parameter)) return root;
  return rewrite_deeply(
      root, [](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
        return node->op == Op::parameter ? SymbolicExpression(node->value) : rebuilt;
      });
}

ExpressionMap<double> evaluate_nodes(std::span<const SymbolicExpression> roots,
                                     const LeafValues& leaf_values) {
  ExpressionMap<double> values;
  const auto needs_arguments = [&](const SymbolicExpression& node) {
    return node.is_constant() || !leaf_values(node);
  };
  for (const SymbolicExpression& node : postorder(roots, needs_arguments)) {
    const bool is_number = node.is_constant() || node->op == Op::parameter;
    std::optional<double> value = is_number ? node->value : leaf_values(node);
    if (!value) {
      std::array<double, 3> a{};
      for (std::size_t i = 0; i < node->arguments.size(); ++i) a[i] = values.at(node->arguments[i]);
      value = compute(*node, a[0], a[1], a[2]);
    }
    values.emplace(node, *value);
  }
  return values;
}

double evaluate(const SymbolicExpression& root, const LeafValues& leaf_values) {
  return evaluate_nodes({&root, 1}, leaf_values).at(root);
}

double evaluate_at(const SymbolicExpression& root, double x, double y) {
  return evaluate(root, [&](const SymbolicExpression& node) -> std::optional<double> {
    if (node->op != Op::symbol) return std::nullopt;
    return node->symbol.component == position_x ? x : y;
  });
}

}  // namespace pudwr::detail
