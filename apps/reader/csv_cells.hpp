// The cells of a CSV file. Each is kept as text, and as a number both with a decimal point and with
// a decimal comma.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace pudwr::app {

constexpr std::string_view table_digits = "0123456789";

std::optional<double> number_with(char decimal_mark, std::string_view text);

struct CsvCell {
  std::string text;
  std::size_t offset;
  std::size_t column;
  std::optional<double> with_point = number_with('.', text);
  std::optional<double> with_comma = number_with(',', text);

  bool is_number() const { return with_point || with_comma; }
};
using TableRow = std::vector<CsvCell>;  // without its empty cells

/// Splits the text from the offset `at` on into rows. The separator ' ' means any run of blanks.
std::vector<TableRow> split_rows(std::string_view text, std::size_t at, char separator);

}  // namespace pudwr::app
