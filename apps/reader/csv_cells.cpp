#include "apps/reader/csv_cells.hpp"

#include <algorithm>

#include "apps/reader/source.hpp"
#include "pudwr/decimal.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

/// Replaces typographic signs and spaces by ASCII ones, and trims the ends.
std::string plain_cell_text(std::string_view text) {
  const auto is_plain = [](unsigned char c) { return c >= ' ' && c < 0x80; };
  if (std::ranges::all_of(text, is_plain)) return std::string(trim(text));
  std::string plain;
  for (std::size_t i = 0; i < text.size();) {
    const char32_t c = next_character(text, i);
    // 0x1A is the end-of-file mark of DOS.
    const bool is_space = c == 0xA0 || c == 0x2009 || c == 0x202F || c == 0x1A;
    const bool is_minus = c == 0x2212 || c == 0x2013;
    append_character(plain, is_space ? ' ' : is_minus ? '-' : c == 0x2019 ? '\'' : c);
  }
  return std::string(trim(plain));
}

/// Removes the thousands separators from the whole part of a number, as in "1 234". Returns nothing
/// if any mark in it is not a valid separator.
std::optional<std::string> ungrouped(std::string whole, char decimal_mark) {
  const std::size_t first = whole.find_first_not_of(table_digits);
  if (first == std::string::npos) return whole;
  const char mark = whole[first];
  const bool is_mark = mark == ' ' || mark == '\'' || mark == (decimal_mark == '.' ? ',' : '.');
  if (!is_mark || first == 0 || first > 3 || whole[0] == '0' || (whole.size() - first) % 4 != 0) {
    return std::nullopt;
  }
  for (std::size_t i = first; i < whole.size(); ++i) {
    if ((whole[i] == mark) != ((i - first) % 4 == 0)) return std::nullopt;
  }
  std::erase(whole, mark);
  return whole;
}

/// Reads one cell. Quotes count only around a whole cell, and may enclose line breaks.
std::string take_cell(std::string_view text, std::size_t& at, std::string_view ends) {
  std::size_t close = text.substr(at).starts_with('"') ? text.find('"', at + 1) : text.npos;
  while (close != text.npos && text.substr(close).starts_with("\"\"")) {
    close = text.find('"', close + 2);
  }
  if (close != text.npos) {
    const std::size_t end = std::min(text.find_first_of(ends, close), text.size());
    const std::string_view inside = text.substr(at + 1, close - at - 1);
    // A quote that would enclose several rows of numbers is taken as a stray one, and read as text.
    const std::size_t lines = std::ranges::count(inside, '\n');
    const bool holds_rows =
        lines > 1 && inside.find_first_of(table_digits, inside.find('\n')) != text.npos;
    if (!holds_rows && trim(text.substr(close + 1, end - close - 1)).empty()) {
      at = end;
      return plain_cell_text(inside);
    }
  }
  const std::size_t start = at;
  const auto is_end = [&](char c) { return std::ranges::find(ends, c) != ends.end(); };
  while (at < text.size() && !is_end(text[at])) ++at;
  return plain_cell_text(text.substr(start, at - start));
}

}  // namespace

std::optional<double> number_with(char decimal_mark, std::string_view text) {
  if (text.ends_with(',')) return std::nullopt;  // a trailing comma is a column separator
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  const auto signed_number = [&](std::string_view plain) -> std::optional<double> {
    double number = 0;
    const auto [stop, error] = read_decimal(plain.data(), plain.data() + plain.size(), number);
    if (error != std::errc() || stop != plain.data() + plain.size()) return std::nullopt;
    return negative ? -number : number;
  };
  const auto is_usual = [](char c) { return (c >= '0' && c <= '9') || c == '.'; };
  if (decimal_mark == '.' && std::ranges::all_of(text, is_usual)) return signed_number(text);
  // Fortran writes exponents with D.
  const std::size_t end = std::min(text.find_first_of("eEdD"), text.size());
  const std::size_t mark = std::min(text.find(decimal_mark), end);
  const std::string whole(text.substr(0, mark));
  const std::optional<std::string> digits = ungrouped(whole, decimal_mark);
  // No program writes thousands separators in a number with an exponent.
  if (!digits || (end < text.size() && *digits != whole)) return std::nullopt;
  std::string plain = *digits;
  if (mark < end) plain += "." + std::string(text.substr(mark + 1, end - mark - 1));
  if (plain.find_first_not_of("0123456789.") != std::string::npos) return std::nullopt;
  if (end < text.size()) plain += "e" + std::string(text.substr(end + 1));
  return signed_number(plain);
}

std::vector<TableRow> split_rows(std::string_view text, std::size_t at, char separator) {
  const std::string ends = separator == ' ' ? " \t\n" : std::string{separator, '\n'};
  std::vector<TableRow> rows;
  for (; at < text.size(); ++at) {
    if (text.substr(at).starts_with("# ")) {  // a comment, and not an error value such as #REF!
      at = std::min(text.find('\n', at), text.size());
      continue;
    }
    TableRow row;
    if (!rows.empty()) row.reserve(rows.back().size());
    for (std::size_t column = 0;; ++column, ++at) {
      const std::size_t start = at = std::min(text.find_first_not_of(' ', at), text.size());
      std::string cell = take_cell(text, at, ends);
      if (!cell.empty()) {
        row.push_back({std::move(cell), start, separator == ' ' ? row.size() : column});
      }
      if (at == text.size() || text[at] == '\n') break;
    }
    if (!row.empty()) rows.push_back(std::move(row));
  }
  return rows;
}

}  // namespace pudwr::app
