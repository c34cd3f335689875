#include "apps/reader/table_section.hpp"

namespace pudwr::app {
namespace {

std::vector<std::array<double, 2>> rows_of(const Entry& entry, Scope& scope,
                                           const FileLoader& load) {
  const std::string expected =
      "expected rows such as [[0, 1.5], [100, 1.7]], or a file's name in double quotes";
  if (entry.value.front().kind == Token::Kind::quoted && load) {
    const Syntax list = parse_list(entry.value);
    if (list.operands[0].token.kind != Token::Kind::quoted) throw InputError(expected);
    return rows_in_file(list, scope, load, RowOrder::ascending);
  }
  const Syntax table = parse_expression(entry.value);
  if (table.kind != Syntax::Kind::vector) throw InputError(expected);
  std::vector<std::array<double, 2>> rows;
  for (const Syntax& row : table.operands) {
    if (row.kind != Syntax::Kind::vector) throw PlacedError(row.token.place, expected);
    row.require_operands(
        2, 2, "a row has 2 numbers, but this has " + std::to_string(row.operands.size()));
    rows.push_back({scope.number(row.operands[0], "a table's entry"),
                    scope.number(row.operands[1], "a table's entry")});
  }
  return rows;
}

}  // namespace

std::vector<std::array<double, 2>> rows_in_file(const Syntax& list, Scope& scope,
                                                const FileLoader& load, RowOrder order) {
  if (list.operands.size() > 1) {
    list.require_operands(3, 3,
                          "after the file's name, give two columns: by their headers in double "
                          "quotes, or by position");
  }
  std::vector<ColumnChoice> columns;
  for (const Syntax& column : std::span(list.operands).subspan(1)) {
    const bool is_header = column.token.kind == Token::Kind::quoted;
    const int position = is_header ? 1 : scope.whole_number(column, "a column's position");
    if (position < 1) throw PlacedError(column.token.place, "columns count from 1");
    columns.push_back(is_header ? ColumnChoice(column.token.text) : position);
  }
  const std::string& name = list.operands[0].token.text;
  return read_table(load(name), name, columns, order);
}

void read_tables(const Document& document, Scope& scope, const FileLoader& load) {
  for (const Entry& entry : document.entries("tables")) {
    const Lookup table = blame(entry.value_place(),
                               [&] { return Lookup(entry.name(), rows_of(entry, scope, load)); });
    scope.define_table(entry.key[0], table);
  }
}

}  // namespace pudwr::app
