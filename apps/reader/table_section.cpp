#include "apps/reader/table_section.hpp"

#include "apps/reader/table_file.hpp"

namespace pudwr::app {
namespace {

std::vector<std::array<double, 2>> rows_of(const Entry& entry, Scope& scope,
                                           const FileLoader& load) {
  const std::string expected =
      "expected rows such as [[0, 1.5], [100, 1.7]], or a file's name in double quotes";
  const Syntax table = parse_expression(entry.value);
  if (table.token.kind == Token::Kind::quoted && load) {
    return read_table(load(table.token.text), table.token.text);
  }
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

void read_tables(const Document& document, Scope& scope, const FileLoader& load) {
  for (const Entry& entry : document.entries("tables")) {
    const Lookup table = blame(entry.value_place(),
                               [&] { return Lookup(entry.name(), rows_of(entry, scope, load)); });
    scope.define_table(entry.key[0], table);
  }
}

}  // namespace pudwr::app
