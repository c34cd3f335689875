// Traversals of the expression graph. Unless stated, they do not enter functionals.
#pragma once

#include <optional>
#include <span>

#include "fem/form/algebra.hpp"

namespace pudwr::detail {

/// Each node once, after its arguments. The arguments of a node are visited if `enter` says so.
std::vector<Scalar> postorder(std::span<const Scalar> roots,
                              const std::function<bool(const Scalar&)>& enter);
/// The same, entering the nodes that use any of `what`.
std::vector<Scalar> postorder(const Scalar& root, Uses what);
/// The same, entering all nodes.
std::vector<Scalar> postorder(const Scalar& root);

/// The symbols of a role that an expression holds, sorted.
std::vector<Symbol> symbols_in(const Scalar& root, Role role);
/// The integrals, point values and reactions in an expression.
std::vector<Scalar> functionals_in(const Scalar& root);

/// Receives a node, and the same node with rewritten arguments; returns its replacement.
using Rewriter = std::function<Scalar(const Scalar& original, const Scalar& rebuilt)>;

/// Rebuilds the nodes that use any of `what`, from the leaves up.
Scalar rewrite(const Scalar& root, Uses what, const Rewriter& change);
/// The same for all nodes, also those inside functionals.
Scalar rewrite_deeply(const Scalar& root, const Rewriter& change);

/// Replaces each parameter by its value.
Scalar with_parameters_fixed(const Scalar& root);

/// Replaces all symbols of a role at once.
Scalar substitute(const Scalar& root, Role role, const std::function<Scalar(Symbol)>& replacement);

/// Gives the value of a symbol or functional; it may also override the value of any other node.
using LeafValues = std::function<std::optional<double>(const Scalar&)>;

/// Evaluates every node by interpretation: the slow, simple counterpart of the tape.
ScalarMap<double> evaluate_nodes(std::span<const Scalar> roots, const LeafValues& leaf_values);
double evaluate(const Scalar& root, const LeafValues& leaf_values);
/// Evaluates an expression of x and y alone.
double evaluate_at(const Scalar& root, double x, double y);

}  // namespace pudwr::detail
