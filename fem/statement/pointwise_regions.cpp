#include "fem/statement/pointwise_regions.hpp"

#include "fem/form/interface.hpp"
#include "fem/form/traversal.hpp"
#include "mesh/editing/condition_sampler.hpp"
#include "mesh/editing/notes.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// 1 in the region and 0 outside. Only the cells on its border evaluate the condition.
SymbolicExpression indicator_of(const Statement& statement, const std::string& tag) {
  const auto cells = [](const std::string& name) {
    return SymbolicExpression(Node{.op = Op::region, .tag = name});
  };
  const auto region = statement.pointwise_regions.find(tag);
  if (region == statement.pointwise_regions.end()) return cells(tag);
  const auto condition =
      std::any_cast<SymbolicExpression>(region->second.target<FormulaCondition>()->formula);
  return apply(Op::select, {cells(border_tag_of(tag)), condition, cells(tag)});
}

}  // namespace

SymbolicExpression with_pointwise_regions(const Statement& statement,
                                          const SymbolicExpression& expression) {
  if (statement.pointwise_regions.empty()) return expression;
  return rewrite_deeply(
      expression, [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
        if (is_side_marker(node)) {
          require_whole_cells(statement, node->tag, "side()");
          return node;
        }
        if (node->op == Op::region) return indicator_of(statement, node->tag);
        if (!is_functional(node->op)) return rebuilt;
        SymbolicExpression is_inside = 0;
        bool is_pointwise = false;
        for (const std::string& tag : tags_of(node)) {
          if (node->op != Op::integral) {
            require_whole_cells(statement, tag, "an extreme or a reaction");
          }
          is_pointwise = is_pointwise || statement.pointwise_regions.contains(tag);
          is_inside = is_inside + indicator_of(statement, tag);
        }
        return is_pointwise
                   ? rebuild(rebuilt, {apply(Op::select, {is_inside, rebuilt->arguments[0], 0})})
                   : rebuilt;
      });
}

void require_whole_cells(const Statement& statement, const std::string& tag,
                         const std::string& use) {
  if (!statement.pointwise_regions.contains(tag)) return;
  throw InputError("the border of the region " + quote(tag) + " runs through cells, and " + use +
                   " needs mesh lines along it. Draw the region under [shapes], or in Gmsh");
}

}  // namespace pudwr::detail
