#include "fem/form/traversal.hpp"

#include <algorithm>
#include <array>
#include <unordered_set>

#include "pudwr/error.hpp"

namespace pudwr::detail {

std::vector<Scalar> postorder(std::span<const Scalar> roots,
                              const std::function<bool(const Scalar&)>& enter) {
  std::vector<Scalar> order;
  std::unordered_set<const Node*> seen;
  std::vector<std::pair<const Scalar*, std::size_t>> path;  // a node and its next argument
  const auto visit = [&](const Scalar& node) {
    if (!seen.insert(&*node).second) return;
    const bool entered = !is_functional(node->op) && enter(node);
    path.emplace_back(&node, entered ? 0 : node->arguments.size());
  };
  for (const Scalar& root : roots) {
    visit(root);
    while (!path.empty()) {
      const Scalar& node = *path.back().first;
      const std::size_t next = path.back().second++;
      if (next < node->arguments.size()) {
        visit(node->arguments[next]);
        continue;
      }
      order.push_back(node);
      path.pop_back();
      if (order.size() <= max_expression_size) continue;
      throw InputError("an expression, expanded or differentiated, has more than the limit of " +
                       std::to_string(max_expression_size) + " operations");
    }
  }
  return order;
}

std::vector<Scalar> postorder(const Scalar& root, Uses what) {
  return postorder({&root, 1}, [=](const Scalar& node) { return node.uses(what); });
}

std::vector<Scalar> postorder(const Scalar& root) {
  return postorder({&root, 1}, [](const Scalar&) { return true; });
}

std::vector<Symbol> symbols_in(const Scalar& root, Role role) {
  std::vector<Symbol> symbols;
  for (const Scalar& node : postorder(root, uses_role(role))) {
    if (node->op == Op::symbol && node->symbol.role == role) symbols.push_back(node->symbol);
  }
  std::sort(symbols.begin(), symbols.end());
  return symbols;
}

std::vector<Scalar> functionals_in(const Scalar& root) {
  std::vector<Scalar> nodes = postorder(root, uses_functional);
  std::erase_if(nodes, [](const Scalar& node) { return !is_functional(node->op); });
  return nodes;
}

Scalar rewrite(const Scalar& root, Uses what, const Rewriter& change) {
  if (!root.uses(what)) return root;
  ScalarMap<Scalar> rewritten;
  for (const Scalar& node : postorder(root, what)) {
    if (!node.uses(what)) continue;
    std::vector<Scalar> arguments = node->arguments;
    for (Scalar& argument : arguments) {
      if (!is_functional(node->op) && argument.uses(what)) argument = rewritten.at(argument);
    }
    rewritten.emplace(node, change(node, rebuild(node, std::move(arguments))));
  }
  return rewritten.at(root);
}

Scalar substitute(const Scalar& root, Role role, const std::function<Scalar(Symbol)>& replacement) {
  return rewrite(root, uses_role(role), [&](const Scalar& original, const Scalar& rebuilt) {
    return original->op == Op::symbol ? replacement(original->symbol) : rebuilt;
  });
}

Scalar rewrite_deeply(const Scalar& root, const Rewriter& change) {
  ScalarMap<Scalar> rewritten;
  for (const Scalar& node : postorder(root)) {
    std::vector<Scalar> arguments = node->arguments;
    for (Scalar& argument : arguments) {
      argument =
          is_functional(node->op) ? rewrite_deeply(argument, change) : rewritten.at(argument);
    }
    rewritten.emplace(node, change(node, rebuild(node, std::move(arguments))));
  }
  return rewritten.at(root);
}

Scalar with_parameters_fixed(const Scalar& root) {
  if (!root.uses(uses_parameter)) return root;
  return rewrite_deeply(root, [](const Scalar& node, const Scalar& rebuilt) {
    return node->op == Op::parameter ? Scalar(node->value) : rebuilt;
  });
}

ScalarMap<double> evaluate_nodes(std::span<const Scalar> roots, const LeafValues& leaf_values) {
  ScalarMap<double> values;
  const auto needs_arguments = [&](const Scalar& node) {
    return node.is_constant() || !leaf_values(node);
  };
  for (const Scalar& node : postorder(roots, needs_arguments)) {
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

double evaluate(const Scalar& root, const LeafValues& leaf_values) {
  return evaluate_nodes({&root, 1}, leaf_values).at(root);
}

double evaluate_at(const Scalar& root, double x, double y) {
  return evaluate(root, [&](const Scalar& node) -> std::optional<double> {
    if (node->op != Op::symbol) return std::nullopt;
    return node->symbol.component == position_x ? x : y;
  });
}

}  // namespace pudwr::detail
