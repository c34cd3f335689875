#include "apps/reader/table_file.hpp"

#include <algorithm>
#include <charconv>
#include <optional>

#include "apps/reader/source.hpp"
#include "pudwr/text.hpp"

namespace pudwr::app {
namespace {

constexpr std::string_view table_digits = "0123456789";

/// With plain signs and spaces for typographic ones, and no spaces at its ends.
std::string plain_cell_text(std::string_view text) {
  std::string plain;
  for (std::size_t i = 0; i < text.size();) {
    const char32_t c = next_character(text, i);
    const bool is_space = c == 0xA0 || c == 0x2009 || c == 0x202F || c == 0x1A;  // DOS's end mark
    const bool is_minus = c == 0x2212 || c == 0x2013;
    append_character(plain, is_space ? ' ' : is_minus ? '-' : c == 0x2019 ? '\'' : c);
  }
  return std::string(trim(plain));
}

/// The digits of "1234" or "1 234", if any marks in them part thousands.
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

std::optional<double> number_with(char decimal_mark, std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  const std::size_t end = std::min(text.find_first_of("eEdD"), text.size());  // D is Fortran's
  const std::size_t mark = std::min(text.find(decimal_mark), end);
  const std::string whole(text.substr(0, mark));
  const std::optional<std::string> digits = ungrouped(whole, decimal_mark);
  // No program groups thousands in front of an exponent.
  if (!digits || (end < text.size() && *digits != whole)) return std::nullopt;
  std::string plain = *digits;
  if (mark < end) plain += "." + std::string(text.substr(mark + 1, end - mark - 1));
  if (plain.find_first_not_of("0123456789.") != std::string::npos) return std::nullopt;
  if (end < text.size()) plain += "e" + std::string(text.substr(end + 1));
  double number = 0;
  const auto [stop, error] = std::from_chars(plain.data(), plain.data() + plain.size(), number);
  if (error != std::errc() || stop != plain.data() + plain.size()) return std::nullopt;
  return negative ? -number : number;
}

struct CsvCell {
  std::string text;
  std::size_t offset;
  std::size_t column;
  std::optional<double> with_point = number_with('.', text);
  std::optional<double> with_comma = number_with(',', text);

  bool is_number() const { return with_point || with_comma; }
};
using TableRow = std::vector<CsvCell>;  // without its empty cells

/// Moves to the cell's end. Quotes count only round a whole cell, and may hold line ends.
std::string take_cell(std::string_view text, std::size_t& at, std::string_view ends) {
  std::size_t close = text.substr(at).starts_with('"') ? text.find('"', at + 1) : text.npos;
  while (close != text.npos && text.substr(close).starts_with("\"\"")) {
    close = text.find('"', close + 2);
  }
  if (close != text.npos) {
    const std::size_t end = std::min(text.find_first_of(ends, close), text.size());
    const std::string_view inside = text.substr(at + 1, close - at - 1);
    // A stray quote must not swallow rows of numbers.
    const std::size_t lines = std::ranges::count(inside, '\n');
    const bool holds_rows =
        lines > 1 && inside.find_first_of(table_digits, inside.find('\n')) != text.npos;
    if (!holds_rows && trim(text.substr(close + 1, end - close - 1)).empty()) {
      at = end;
      return plain_cell_text(inside);
    }
  }
  const std::size_t start = at;
  at = std::min(text.find_first_of(ends, at), text.size());
  return plain_cell_text(text.substr(start, at - start));
}

/// The separator ' ' stands for any run of blanks.
std::vector<TableRow> split_rows(std::string_view text, std::size_t at, char separator) {
  const std::string ends = separator == ' ' ? " \t\n" : std::string{separator, '\n'};
  std::vector<TableRow> rows;
  for (; at < text.size(); ++at) {
    if (text.substr(at).starts_with("# ")) {  // a comment, and not an error value such as #REF!
      at = std::min(text.find('\n', at), text.size());
      continue;
    }
    TableRow row;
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

bool is_data_row(const TableRow& row) {
  return row.size() >= 2 && std::ranges::all_of(row, &CsvCell::is_number);
}

class TableReader {
 public:
  explicit TableReader(Source source) : source_(std::move(source)) { find_separator(); }

  std::vector<std::array<double, 2>> read() {
    drop_header();
    for (const TableRow& row : rows_) check_row(row);
    if (rows_.size() < 2) fail(rows_[0][0], "a table needs at least two rows");
    std::vector<std::pair<std::array<double, 2>, const CsvCell*>> sorted;
    for (const TableRow& row : rows_) {
      sorted.emplace_back(std::array{value_of(row[0]), value_of(row[1])}, row.data());
    }
    std::ranges::stable_sort(sorted, {}, [](const auto& row) { return row.first[0]; });
    std::vector<std::array<double, 2>> table;
    for (const auto& [row, cell] : sorted) {
      if (!table.empty() && table.back()[0] == row[0]) {
        fail(*cell, "the abscissa " + to_exact_text(row[0]) + " is given twice: here and on line " +
                        line_of(*sorted[table.size() - 1].second) +
                        ". For a jump, move one of them a little");
      }
      table.push_back(row);
    }
    return table;
  }

 private:
  [[noreturn]] void fail(const CsvCell& cell, const std::string& cause) const {
    throw PlacedError({&source_, cell.offset}, cause);
  }
  std::string line_of(const CsvCell& cell) const {
    return std::to_string(Place{&source_, cell.offset}.line());
  }

  /// The one that a first line "sep=;" declares, or else that gives the most rows of numbers.
  void find_separator() {
    const std::string_view text = source_.text;
    const std::size_t start = text.starts_with('"') ? 1 : 0;
    const bool declared = lower_case(text.substr(start, 4)) == "sep=" && text.size() > start + 4;
    const std::size_t first = declared ? std::min(text.find('\n'), text.size()) : 0;
    std::pair<std::ptrdiff_t, std::ptrdiff_t> best{-1, 0};
    for (const char separator : declared ? text.substr(start + 4, 1) : ";\t|, ") {
      std::vector<TableRow> rows = split_rows(text, first, separator);
      const auto starts_with_number = [](const TableRow& row) {
        return row.size() >= 2 && row[0].is_number();
      };
      const std::pair score{std::ranges::count_if(rows, is_data_row),
                            std::ranges::count_if(rows, starts_with_number)};
      if (score <= best) continue;
      best = score;
      rows_ = std::move(rows);
      separator_ = separator;
    }
  }

  /// A row with numbers in it is a title only if a header of words stands between it and the data.
  void drop_header() {
    auto first = std::ranges::find_if(rows_, is_data_row);
    const auto may_be_data = [](const TableRow& row) {
      const auto starts_as_number = [](const CsvCell& cell) {
        const std::size_t start = cell.text.find_first_not_of("+-.,");
        return start != std::string::npos && cell.text.find_first_of(table_digits) == start;
      };
      const bool has_words = std::ranges::any_of(row[0].text, [](char c) { return c >= 'A'; });
      return std::ranges::any_of(row, &CsvCell::is_number) ||
             (std::ranges::all_of(row, starts_as_number) && (row.size() > 1 || !has_words));
    };
    while (first != rows_.begin() && may_be_data(first[-1])) --first;
    if (first == rows_.end()) {
      throw PlacedError({&source_, rows_.empty() ? 0 : rows_.back()[0].offset},
                        "the file has no row of two numbers; units belong in the header");
    }
    rows_.erase(rows_.begin(), first);
  }

  void check_row(const TableRow& row) {
    for (const CsvCell& cell : row) {
      if (!cell.is_number()) fail(cell, "expected a number, found " + quote(cell.text));
      shows_point_ = shows_point_ || !cell.with_comma;
      shows_comma_ = shows_comma_ || !cell.with_point;
    }
    if (row.size() == 1) fail(row[0], "this row has one number, but a table has two columns");
    if (row.size() > 2) {
      fail(row[2], "this row has " + std::to_string(row.size()) +
                       " numbers, but a table has two columns" +
                       (separator_ == ',' ? ". With decimal commas, part the columns by ';'" : ""));
    }
    for (int i = 0; i < 2; ++i) {
      if (row[i].column == rows_[0][i].column) continue;
      fail(row[i], "this number is in another column than that on line " + line_of(rows_[0][i]));
    }
  }

  /// The file's other numbers tell whether 1,234 is about one or about a thousand.
  double value_of(const CsvCell& cell) const {
    const double by_point = cell.with_point.value_or(cell.with_comma.value_or(0));
    const double by_comma = cell.with_comma.value_or(by_point);
    if (by_point == by_comma) return by_point;
    if (shows_point_ != shows_comma_) return shows_point_ ? by_point : by_comma;
    // Where the decimal mark is a comma, programs part the columns by neither commas nor spaces.
    const bool points_are_usual = !shows_comma_ && (separator_ == ',' || separator_ == ' ');
    if (points_are_usual && cell.text.find('.') != std::string::npos) return by_point;
    fail(cell, quote(cell.text) + " could be " + to_exact_text(by_point) + " or " +
                   to_exact_text(by_comma) +
                   ". Save the numbers without marks for thousands, and with other than three "
                   "decimals");
  }

  Source source_;
  std::vector<TableRow> rows_;
  char separator_ = ',';
  bool shows_point_ = false;  // some number can only have this decimal mark
  bool shows_comma_ = false;
};

}  // namespace

std::vector<std::array<double, 2>> read_table(std::string_view bytes,
                                              const std::string& file_name) {
  if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
    throw InputError(file_name + ": this is a spreadsheet's own file; save the sheet as CSV");
  }
  return TableReader({file_name, decode_text(bytes)}).read();
}

}  // namespace pudwr::app
