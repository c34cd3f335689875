#include "fem/form/print.hpp"

#include <array>

#include "fem/form/interface.hpp"

namespace pudwr::detail {
namespace {

std::string symbol_text(Symbol symbol, const std::vector<std::string>& names) {
  constexpr std::array geometry{"x", "y", "normal[0]", "normal[1]", "weight", "cell_size"};
  if (symbol.role == Role::geometry) return geometry[symbol.component];
  if (symbol.role == Role::clock) return "t";
  std::string name = symbol.component < std::ssize(names) ? names[symbol.component] : "u";
  if (symbol.role == Role::test) name = "test(" + name + ")";
  if (symbol.role == Role::known) name = "dt(" + name + ")";
  for (int direction = 0; direction < 2; ++direction) {
    for (int i = 0; i < orders_of(symbol.derivative)[direction]; ++i) {
      name = "grad(" + name.append(direction == 0 ? ")[0]" : ")[1]");
    }
  }
  return name;
}

bool is_infix(Op op) {
  return (op >= Op::add && op <= Op::divide) || op == Op::chain || op == Op::power ||
         is_condition(op);
}

std::string node_text(const SymbolicExpression& node, const std::vector<std::string>& names,
                      int levels) {
  if (node->op == Op::data) return node_text(node->arguments[0], names, levels);
  if (node->op == Op::constant) return to_text(node->value);
  if (node->op == Op::symbol) return symbol_text(node->symbol, names);
  if (node->op == Op::region || node->op == Op::parameter) return node->tag;
  if (levels == 0) return "...";
  if (is_from_side(node)) {
    return "side(" + node_text(node->arguments[1], names, levels - 1) + ", " +
           node->arguments[0]->tag + ")";
  }
  const bool is_operator = is_infix(node->op) || node->op == Op::negate;
  std::vector<std::string> arguments;
  for (const SymbolicExpression& argument : node->arguments) {
    const std::string text = node_text(argument, names, levels - 1);
    const bool compound = is_infix(argument->op) || argument->op == Op::data || text[0] == '-';
    arguments.push_back(is_operator && compound ? "(" + text + ")" : text);
  }
  for (const std::string& tag : tags_of(node)) arguments.push_back(tag);
  const std::string name(node->op == Op::table ? node->table->name : name_of(node->op));
  if (is_infix(node->op)) return join(arguments, " " + name + " ");
  return is_operator ? name + arguments[0] : name + "(" + join(arguments) + ")";
}

}  // namespace

std::string to_text(const SymbolicExpression& scalar,
                    const std::vector<std::string>& component_names) {
  return node_text(scalar, component_names, 4);
}

}  // namespace pudwr::detail
