#include "fem/statement/statement.hpp"

#include <algorithm>
#include <atomic>
#include <utility>

#include "fem/form/derivative.hpp"
#include "fem/form/traversal.hpp"
#include "fem/statement/pointwise_regions.hpp"
#include "mesh/editing/notes.hpp"
#include "pudwr/error.hpp"
#include "pudwr/text.hpp"

namespace pudwr::detail {
namespace {

constexpr int serial_count = 1 << 24;

}  // namespace

Mesh Statement::public_mesh() const {
  return {mesh, {.provisional = {}, .pointwise = pointwise_regions, .ambiguities = {}}};
}

const StatedField& Statement::field_of(int component) const {
  return *(std::ranges::upper_bound(fields, component, {},
                                    [](const StatedField& f) { return f.layout.first_component; }) -
           1);
}

std::optional<int> Statement::imaginary_part_of(int component) const {
  const StatedField& field = field_of(component);
  return field.has_imaginary_part ? std::optional(component + field.layout.component_count)
                                  : std::nullopt;
}

bool Statement::has_complex_field() const {
  return std::ranges::any_of(fields, &StatedField::has_imaginary_part);
}

int Statement::add_field(StatedField field) {
  static std::atomic<unsigned> fields_made = 0;
  FieldLayout& layout = field.layout;
  if (std::ranges::any_of(fields,
                          [&](const StatedField& f) { return f.layout.name == layout.name; })) {
    throw InputError("there is already a field " + quote(layout.name));
  }
  layout.first_component = static_cast<int>(component_names.size());
  if (layout.first_component + layout.component_count > max_components) {
    throw InputError("the fields, with those that sensitivities add, have more than " +
                     std::to_string(max_components) + " components");
  }
  for (int i = 0; i < layout.component_count; ++i) {
    component_names.push_back(
        layout.component_count > 1 ? layout.name + "[" + std::to_string(i) + "]" : layout.name);
  }
  initial.resize(component_names.size());
  field.serial = static_cast<int>(1 + fields_made++ % serial_count);
  return fields.emplace_back(std::move(field)).layout.first_component;
}

void Statement::state_as_residual() {
  if (!std::exchange(sum_is_energy, false)) return;
  sum = differentiate(
      sum.value_or(0), uses_anything, [](const SymbolicExpression& leaf) -> SymbolicExpression {
        if (leaf->op == Op::parameter) return 0;
        if (leaf->op == Op::symbol) return gateaux_derivative(leaf, function_in_role(Role::test));
        std::vector<SymbolicExpression> arguments = leaf->arguments;
        arguments[0] = gateaux_derivative(arguments[0], function_in_role(Role::test));
        return rebuild(leaf, arguments);
      });
}

SymbolicExpression Statement::public_symbol(Role role, int component) const {
  return symbol(role, component + max_components * field_of(component).serial);
}

SymbolicExpression Statement::adopt(const SymbolicExpression& expression) const {
  return rewrite_deeply(
      with_pointwise_regions(*this, expression),
      [&](const SymbolicExpression& node, const SymbolicExpression& rebuilt) {
        if (node->op != Op::symbol || !node.uses(uses_fields)) return rebuilt;
        const int component = node->symbol.component % max_components;
        if (component >= std::ssize(component_names) ||
            field_of(component).serial != node->symbol.component / max_components) {
          throw InputError("an expression holds a field of another problem");
        }
        const bool vanishes =
            field_of(component).layout.is_number && node->symbol.derivative != Derivative::none;
        return vanishes ? 0 : symbol(node->symbol.role, component, node->symbol.derivative);
      });
}

bool Statement::is_number(const SymbolicExpression& node) const {
  return node->op == Op::symbol && node.uses(uses_fields) &&
         field_of(node->symbol.component).layout.is_number;
}

}  // namespace pudwr::detail
