#include "fem/kernel/point_evaluation.hpp"

#include <stdexcept>

#include "fem/form/traversal.hpp"
#include "fem/hp/tables.hpp"

namespace pudwr::detail {

Vector QuadraturePoint::basis(const Space& space, Symbol symbol) const {
  if (order_of(symbol.derivative) > 1) {
    throw std::logic_error("only a compiled kernel has second derivatives");
  }
  const Layout& layout = space.layout(cell);
  const Degrees k = layout.degrees[symbol.component];
  const std::array xi{reference.x};
  const std::array eta{reference.y};
  const std::array values{basis_values(k[0], xi), basis_values(k[1], eta)};
  const std::array slopes{basis_derivatives(k[0], xi), basis_derivatives(k[1], eta)};
  const auto [position, d_xi, d_eta] = forest->map(forest->leaf(cell), reference);
  Vector basis(layout.size());
  int node = layout.first_nodes[symbol.component];
  for (int j = 0; j <= k[1]; ++j) {
    for (int i = 0; i <= k[0]; ++i) {
      const double by_xi = slopes[0](0, i) * values[1](0, j) / cross(d_xi, d_eta);
      const double by_eta = values[0](0, i) * slopes[1](0, j) / cross(d_xi, d_eta);
      basis[node++] = symbol.derivative == Derivative::x   ? d_eta.y * by_xi - d_xi.y * by_eta
                      : symbol.derivative == Derivative::y ? d_xi.x * by_eta - d_eta.x * by_xi
                                                           : values[0](0, i) * values[1](0, j);
    }
  }
  return basis;
}

double QuadraturePoint::value_of(const SymbolicExpression& integrand,
                                 const Arguments& arguments) const {
  return evaluate(integrand, [&](const SymbolicExpression& node) -> std::optional<double> {
    if (node->op != Op::symbol) return std::nullopt;
    for (const auto& [role, space, function] : arguments) {
      if (role != node->symbol.role) continue;
      Vector at_nodes(space->layout(cell).size());
      space->gather(cell, function, at_nodes.data());
      return dot_product(at_nodes, basis(*space, node->symbol));
    }
    const Leaf& leaf = forest->leaf(cell);
    const auto [position, d_xi, d_eta] = forest->map(leaf, reference);
    if (node->symbol.role == Role::reference) {
      const Point other =
          1 / cross(d_xi, d_eta) * (node->symbol.component == 0 ? d_eta : -1 * d_xi);
      return node->symbol.derivative == Derivative::x ? other.y : -other.x;
    }
    if (node->symbol.role != Role::geometry) throw std::logic_error("a form lacks an argument");
    const auto [x, y] = position;
    return std::array{
        x, y, normal.x, normal.y, weight, forest->size_of(leaf)}[node->symbol.component];
  });
}

}  // namespace pudwr::detail
