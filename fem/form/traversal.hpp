// Traversals of the expression graph. Unless stated, they do not enter functionals.
#pragma once

#include <optional>
#include <span>

#include "fem/form/algebra.hpp"

namespace pudwr::detail {

/// Lists each node once, after its arguments, and finds a node's place in that list. The roots must
/// outlive it.
class NodeOrder {
 public:
  /// The arguments of a node are visited if `enter` says so.
  NodeOrder(std::span<const SymbolicExpression> roots,
            const std::function<bool(const SymbolicExpression&)>& enter);
  /// Enters the nodes that use any of `what`. The root comes last.
  NodeOrder(const SymbolicExpression& root, Uses what);

  std::size_t size() const { return nodes_.size(); }
  const SymbolicExpression& operator[](std::size_t place) const { return *nodes_[place]; }
  /// The position of a node, which must be in the list.
  std::size_t place_of(const SymbolicExpression& node) const { return slots_[slot_of(node)] - 1; }

 private:
  std::size_t slot_of(const SymbolicExpression& node) const;
  void append(const SymbolicExpression& node);

  std::vector<const SymbolicExpression*> nodes_;
  /// A hash table with linear probing. Each entry is a node's position plus one, or 0 if it is
  /// empty.
  std::vector<std::uint32_t> slots_;
};

/// Lists each node once, after its arguments, as NodeOrder does.
std::vector<SymbolicExpression> postorder(
    std::span<const SymbolicExpression> roots,
    const std::function<bool(const SymbolicExpression&)>& enter);
/// Lists the nodes in postorder, entering only those that use any of `what`.
std::vector<SymbolicExpression> postorder(const SymbolicExpression& root, Uses what);
/// Lists all nodes in postorder.
std::vector<SymbolicExpression> postorder(const SymbolicExpression& root);

/// The symbols of one role that occur in an expression, sorted.
std::vector<Symbol> symbols_in(const SymbolicExpression& root, Role role);
/// The integrals, point values and reactions in an expression.
std::vector<SymbolicExpression> functionals_in(const SymbolicExpression& root);

/// Receives a node, and the same node with rewritten arguments; returns its replacement.
using Rewriter = std::function<SymbolicExpression(const SymbolicExpression& original,
                                                  const SymbolicExpression& rebuilt)>;

/// Rebuilds the nodes that use any of `what`, from the leaves up.
SymbolicExpression rewrite(const SymbolicExpression& root, Uses what, const Rewriter& change);
/// Like rewrite(), but rebuilds all nodes, including those inside functionals.
SymbolicExpression rewrite_deeply(const SymbolicExpression& root, const Rewriter& change);

/// Replaces each parameter by its value.
SymbolicExpression with_parameters_fixed(const SymbolicExpression& root);

/// Replaces all symbols of a role at once.
SymbolicExpression substitute(const SymbolicExpression& root, Role role,
                              const std::function<SymbolicExpression(Symbol)>& replacement);

/// Gives the value of a symbol or functional; it may also override the value of any other node.
using LeafValues = std::function<std::optional<double>(const SymbolicExpression&)>;

/// Evaluates every node by interpretation: the slow, simple counterpart of the tape.
ExpressionMap<double> evaluate_nodes(std::span<const SymbolicExpression> roots,
                                     const LeafValues& leaf_values);
double evaluate(const SymbolicExpression& root, const LeafValues& leaf_values);
/// Evaluates an expression of x and y alone.
double evaluate_at(const SymbolicExpression& root, double x, double y);

}  // namespace pudwr::detail
