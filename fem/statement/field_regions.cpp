#include "fem/statement/field_regions.hpp"

#include <set>

#include "fem/form/functional.hpp"
#include "fem/form/traversal.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

/// The region on which all fields in the formula live; an empty string if there is none.
std::string common_region(const Statement& statement, const SymbolicExpression& formula) {
  std::set<std::string> regions;
  for (const Symbol field : symbols_in(formula, Role::unknown)) {
    const StatedField& stated = statement.field_of(field.component);
    if (!stated.layout.is_number) regions.insert(stated.region);
  }
  return regions.size() == 1 ? *regions.begin() : "";
}

void require_point_in(const std::string& region, Point point, const CoarseMesh& mesh) {
  const std::vector<Index> cells = measure_of({region}, mesh).members;
  for (const Location& location : locate(mesh, point)) {
    if (std::ranges::binary_search(cells, location.cell)) return;
  }
  throw InputError("the point " + to_text(point) + " lies outside " + quote(region) +
                   ", the region on which the field lives");
}

}  // namespace

SymbolicExpression on_regions_of_fields(const Statement& statement,
                                        const SymbolicExpression& goal) {
  const auto is_threshold = [](const SymbolicExpression& node) {
    return is_condition(node->op) && node.uses(uses_role(Role::unknown));
  };
  return rewrite_deeply(goal, [&](const SymbolicExpression&, const SymbolicExpression& rebuilt) {
    const bool is_candidate = rebuilt->op == Op::maximum || rebuilt->op == Op::point_value ||
                              (rebuilt->op == Op::integral &&
                               std::ranges::any_of(postorder(rebuilt->arguments[0]), is_threshold));
    if (!is_candidate || !rebuilt->tag.empty() || rebuilt->arguments[0].uses(uses_region)) {
      return rebuilt;
    }
    Node node = *rebuilt;
    node.tag = common_region(statement, node.arguments[0]);
    if (node.tag.empty()) return rebuilt;
    if (node.op != Op::point_value) return SymbolicExpression(std::move(node));
    require_point_in(node.tag, {node.arguments[1]->value, node.arguments[2]->value},
                     *statement.mesh);
    return rebuilt;
  });
}

}  // namespace pudwr::detail
