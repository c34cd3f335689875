#include "fem/form/field_thresholds.hpp"

#include <functional>
#include <utility>

#include "fem/form/algebra.hpp"
#include "fem/form/traversal.hpp"

namespace pudwr::detail {

std::vector<SymbolicExpression> thresholds_in(const SymbolicExpression& integrand) {
  const auto is_threshold = [](const SymbolicExpression& node) {
    return (node->op == Op::less || node->op == Op::less_equal) &&
           node.uses(uses_role(Role::unknown));
  };
  std::vector<SymbolicExpression> nodes = postorder({&integrand, 1}, std::not_fn(is_threshold));
  std::erase_if(nodes, std::not_fn(is_threshold));
  return nodes;
}

SymbolicExpression with_smooth_thresholds(SymbolicExpression integrand) {
  constexpr std::size_t most_thresholds = 12;
  const auto replaced = [](const SymbolicExpression& root, const SymbolicExpression& part,
                           const SymbolicExpression& by) {
    return rewrite(root, uses_role(Role::unknown),
                   [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
                     return node == part ? by : rebuilt;
                   });
  };
  for (bool has_moved = true; std::exchange(has_moved, false);) {
    const std::vector<SymbolicExpression> thresholds = thresholds_in(integrand);
    for (const SymbolicExpression& outer : thresholds) {
      const std::vector<SymbolicExpression> inner =
          thresholds_in(outer->arguments[0] - outer->arguments[1]);
      if (inner.empty() || thresholds.size() >= most_thresholds) continue;
      integrand = replaced(integrand, outer,
                           apply(Op::select, {inner[0], replaced(outer, inner[0], 1),
                                              replaced(outer, inner[0], 0)}));
      has_moved = true;
      break;
    }
  }
  return integrand;
}

}  // namespace pudwr::detail
